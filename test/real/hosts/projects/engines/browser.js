import { createRoot } from 'react-dom/client';
import * as api from './api/index.js';
import { runSuite } from './suite.ts';

function render(element) {
  const container = document.body.appendChild(document.createElement('p'));
  createRoot(container).render(element);
  return () => container.textContent;
}

runSuite({ api, baseURL: location.origin, render });
