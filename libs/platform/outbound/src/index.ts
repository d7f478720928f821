export { Outbound, OutboundModule, type OutboundResponse } from './outbound';
export { RemoteError } from './remote-error';
