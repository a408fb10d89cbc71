import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Devtools } from 'statewire/devtools';
import { StatewireProvider } from 'statewire/react';
import { App } from './app';
import { system } from './system';

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <StatewireProvider system={system}>
      <App />
      {import.meta.env.DEV && <Devtools />}
    </StatewireProvider>
  </StrictMode>,
);
