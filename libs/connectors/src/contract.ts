export {
  isGroup,
  NoSettings,
  type AccountState,
  type Connector,
  type ConnectorHost,
  type DesiredAccount,
  type HeldGroup,
  type ObservedAccount,
  type TargetGroup,
} from './connector';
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
export { ldapDirectory } from './ldap/ldap-directory';
export { patientLine, type Line } from './line';
export { oktaDirectory } from './okta/okta-directory';
export { describeFailure, destinations, readSetup } from './read-setup';
export { render } from './templates';
