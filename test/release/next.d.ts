// As much of Next.js as the manual's samples use, so that they compile where it is not installed.

declare module 'server-only';

declare module 'next/headers' {
  export function cookies(): Promise<{ get(name: string): { value: string } | undefined }>;
  export function headers(): Promise<Pick<Headers, 'get'>>;
}

declare module 'next/navigation' {
  export function notFound(): never;
}
