export default {
  // As in a new app from create-next-app.
  cacheComponents: true,
  // Only because this app lies inside another package, whose root Next.js would otherwise take for its own.
  turbopack: { root: import.meta.dirname },
};
