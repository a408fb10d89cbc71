export { circuitMachine, type CircuitEvent } from './circuit.js';
export { requestMachine } from './request.js';
export type { RequestEvent } from './request-context.js';
export { systemMachine, type SystemEvent } from './system.js';
export { queueMachine, type QueueEvent } from './queue.js';
