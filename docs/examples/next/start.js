import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { startBackend } from '../shelter/backend/index.js';

process.chdir(import.meta.dirname);

const token = randomUUID();
const backend = await startBackend({ token, latency: 200 });
const env = {
  ...process.env,
  NEXT_TELEMETRY_DISABLED: '1',
  SHELTER_API_URL: backend.url,
  SHELTER_TOKEN: token,
};

async function run(command) {
  const [code] = await once(spawn(command, { shell: true, stdio: 'inherit', env }), 'exit');
  if (code !== 0) process.exit(code ?? 1);
}

// npm would keep the copy of the package that it packed last time.
rmSync('node_modules/statewire', { recursive: true, force: true });
await run('npm install --no-audit --no-fund');
await run(`npx statewire generate ${backend.url}/openapi.json --out shelter --next`);
await run('npx next build');
await run('npx next start --hostname 127.0.0.1');
await backend.close();
