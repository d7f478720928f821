import { NoSettings, type ConnectorType } from './connector';
import { entraConnector } from './entra/entra-connector';
import { keycloakConnector } from './keycloak/keycloak-connector';
import { kratosConnector } from './kratos/kratos-connector';
import { ldapConnector } from './ldap/ldap-connector';
import { oktaConnector } from './okta/okta-connector';
import { scimConnector } from './scim/scim-connector';
import { databaseConnector } from './scripted/database-connector';
import { restConnector } from './scripted/rest-connector';
import { ssfConnector } from './shared-signals/ssf-connector';
import { stripeConnector } from './stripe/stripe-connector';
import { webhookConnector } from './webhook/webhook-connector';

export const CONNECTOR_KINDS = [
  'scim',
  'ldap',
  'entra',
  'okta',
  'keycloak',
  'kratos',
  'rest',
  'database',
  'webhook',
  'ssf',
  'manual',
  'stripe',
] as const;
export type ConnectorKind = (typeof CONNECTOR_KINDS)[number];

const manualConnector: ConnectorType = {
  description: "A task for the application's owner to carry out and confirm",
  config: NoSettings,
  credentials: NoSettings,
  mapping: () => ({ name: '{{email | external_id | id}}' }),
  open: (_config, _credentials, host) => ({
    test: () => Promise.resolve(),
    receiver: { apply: (account) => host.openTask(account) },
  }),
};

export const CONNECTOR_TYPES: Record<ConnectorKind, ConnectorType> = {
  scim: scimConnector,
  ldap: ldapConnector,
  entra: entraConnector,
  okta: oktaConnector,
  keycloak: keycloakConnector,
  kratos: kratosConnector,
  rest: restConnector,
  database: databaseConnector,
  webhook: webhookConnector,
  ssf: ssfConnector,
  manual: manualConnector,
  stripe: stripeConnector,
};
