export { registryFile } from './registry-file.js';
