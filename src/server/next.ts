export { createServerFunction, type ServerFunction } from './server-function.js';
