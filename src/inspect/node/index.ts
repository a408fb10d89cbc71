export { createInspectorRelay, type InspectorRelay, type InspectorRelayOptions } from './relay.js';
