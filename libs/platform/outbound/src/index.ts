export { Outbound, OutboundModule, type OutboundResponse } from './outbound';
export { cannot, failureOf, RemoteError, type Failure } from './remote-error';
