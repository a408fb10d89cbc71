export {
  fromOperation,
  type OperationLogic,
  type RequestChunkEvent,
  type RequestProgressEvent,
} from './from-operation.js';
export { fromQuery, type QueryLogic } from './from-query.js';
