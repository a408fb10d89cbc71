import { version } from 'react';
import { expect, test } from 'vitest';

test('this project really runs on React 18', () => {
  expect(version).toMatch(/^18\./);
});
