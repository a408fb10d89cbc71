import { createSystem } from 'statewire';
import { getPet } from './api';

test('the error says that fetch is missing', async () => {
  expect(typeof fetch).toBe('undefined');
  const system = createSystem({ configs: { default: { baseURL: 'http://127.0.0.1' } } });
  const result = await system.call(getPet, { id: 'rex' });
  expect(!result.ok && result.error.message).toMatch(/\bfetch\b/);
  expect(!result.ok && result.error.type).toBe('config');
});
