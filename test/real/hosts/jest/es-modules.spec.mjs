import { createRequire } from 'node:module';
import { StatewireProvider } from 'statewire/react';

test('require and import give the same modules', () => {
  expect(createRequire(import.meta.url)('statewire/react').StatewireProvider).toBe(StatewireProvider);
});
