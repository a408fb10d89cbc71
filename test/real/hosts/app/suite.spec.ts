import type { ReactElement } from 'react';
import * as api from './api';
import { runSuite } from './suite';

declare const BACKEND_URL: string;

function render(element: ReactElement) {
  if (typeof document === 'undefined') {
    const screen = require('react-test-renderer').create(element);
    return () => screen.toJSON();
  }
  const container = document.createElement('p');
  require('react-dom/client').createRoot(container).render(element);
  return () => container.textContent;
}

test('the suite runs to its end', async () => {
  await expect(runSuite({ api, baseURL: BACKEND_URL, render })).resolves.toBeUndefined();
}, 300_000);
