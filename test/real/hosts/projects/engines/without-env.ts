// React reads NODE_ENV as it loads, so this imports the operations and not the hooks.

import { createSystem } from 'statewire';
import { getPet } from './deno-api/operations.ts';

const system = createSystem({ configs: { default: { baseURL: Deno.args[0], auth: 'unused' } } });
const rex = await system.call(getPet, { id: 'rex' });
const invalid = await system.call(getPet, { id: 'invalid' });
system.slot(getPet).execute({ id: 'rex' });
system.stop();
console.log(JSON.stringify([rex.unwrap().name, !invalid.ok && invalid.error.type]));
