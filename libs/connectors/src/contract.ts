export type { AccountSystem, Found, GroupSystem, SearchKeys, Subject } from './account-system';
export { NoSettings, type AssetHandling, type Connector, type ConnectorHost, type ListedAsset } from './connector';
export { CONNECTOR_KINDS, CONNECTOR_TYPES, type ConnectorKind } from './connector-types';
export {
  PositionExpired,
  type Directory,
  type DirectoryGroup,
  type DirectoryPerson,
  type DirectoryType,
} from './directory';
export { entraDirectory } from './entra/entra-directory';
export { gather, optionalText } from './http/answers';
export { fixedAuthorization } from './http/authorizers';
export { RemoteApi } from './http/remote-api';
export { ldapDirectory } from './ldap/ldap-directory';
export { patientLine, type Line } from './line';
export { oktaDirectory } from './okta/okta-directory';
export { describeFailure, destinations, readSetup } from './read-setup';
export type { AccountState, DesiredAccount, HeldGroup, Receiver } from './receiver';
export { pathsIn, render } from './templates';
export { sendWebhook, WebhookCredentials } from './webhook/webhook-connector';
