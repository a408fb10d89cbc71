// What a new React Native app has. Its Babel preset is named here, because a babel.config.js would replace Expo's.
module.exports = {
  preset: '@react-native/jest-preset',
  transform: { '^.+\\.(js|ts|tsx)$': ['babel-jest', { presets: ['module:@react-native/babel-preset'] }] },
};
