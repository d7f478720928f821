import { Text, Url } from '@tenure/platform/http';
import type { ConnectorType } from '../connector';
import { ClientCredentials, OAuthClient } from '../http/authorizers';
import { RemoteApi, segments } from '../http/remote-api';
import { KeycloakAccounts } from './keycloak-accounts';
import { comparableValue } from './keycloak-users';

const NUMBER_ATTRIBUTES = ['employeeNumber', 'employee_number', 'employeeId'];

const LIMITS = [
  'Access tokens that were already issued work until they expire, and so do the sessions that applications keep themselves.',
  'An employee number is seen in a listing only if the user profile declares its attribute or shows unmanaged ones.',
  'A user from LDAP or another provider is seen only as far as that provider lists and searches users. Disabling them here leaves their account there as it is.',
  "Clients' service accounts are not listed, and their secrets go on working.",
  'Roles that are given to a user directly are not seen, and neither is what a sub-group inherits.',
];

class KeycloakConfig {
  @Url({ description: 'Under which /realms and /admin are.' }) base_url!: string;
  @Text() realm!: string;
  @Text({
    optional: true,
    description: 'The user attribute that holds it, unless that is employeeNumber, employee_number or employeeId.',
  })
  employee_number_attribute?: string;
}

export const keycloakConnector: ConnectorType<KeycloakConfig, ClientCredentials> = {
  description: "A Keycloak realm's users, groups and sessions",
  config: KeycloakConfig,
  credentials: ClientCredentials,
  mapping: () => ({
    username: '{{email | external_id | id}}',
    email: '{{email}}',
    firstName: '{{attributes.first_name}}',
    lastName: '{{attributes.last_name}}',
  }),
  abilities: () => ({
    lists: true,
    groups: true,
    updates: true,
    deletes: true,
    endsSessions: true,
    // Before 26.3, a user who is locked out for a while after wrong passwords is shown as disabled.
    misreadsState: true,
    lag: 0,
    limits: LIMITS,
  }),
  normalise: (values) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, comparableValue(name, value)])),
  open({ base_url, realm, employee_number_attribute: own }, credentials, { line, attributes }) {
    const base = base_url.replace(/\/+$/, '');
    const tokens = new OAuthClient(line, base + segments`/realms/${realm}/protocol/openid-connect/token`, credentials);
    const api = new RemoteApi(line, base + segments`/admin/realms/${realm}`, tokens);
    return {
      test: () => api.get('/users/count'),
      accounts: new KeycloakAccounts(api, { attributes, numberAttributes: own ? [own] : NUMBER_ATTRIBUTES }),
    };
  },
};
