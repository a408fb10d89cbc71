export { attachInspector } from './attach.js';
