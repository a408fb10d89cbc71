export { createLearner, type Learner, type LearnerOptions } from './learner.js';
export type { DocumentOptions, LearnedDocument } from './openapi.js';
export type { SampleContext } from './sample.js';
export type { RegistryStore } from './store.js';
