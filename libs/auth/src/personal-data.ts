import { CONFIGURATION, deletedBy, NONE, type PersonalData } from '@tenure/platform/database';

export const AUTH_DATA: PersonalData = {
  api_keys: { name: CONFIGURATION, kind: NONE, hash: NONE, scopes: NONE },
  ceremonies: deletedBy('user_id'),
  factors: deletedBy('user_id'),
  key_names: deletedBy('user_id'),
  oidc_links: deletedBy('user_id'),
  oidc_providers: { issuer: CONFIGURATION, client_id: CONFIGURATION },
  passwords: deletedBy('id'),
  role_addresses: deletedBy('id'),
  session_tokens: { hash: NONE, kind: NONE },
  sessions: deletedBy('user_id'),
  sign_in_links: deletedBy('user_id'),
  sign_in_policies: {
    password_requires: CONFIGURATION,
    mfa_required_roles: CONFIGURATION,
    ip_allow: CONFIGURATION,
    ip_deny: CONFIGURATION,
    signup_domains: CONFIGURATION,
  },
  tenants: {
    name: CONFIGURATION,
    time_zone: CONFIGURATION,
    default_asset_action: CONFIGURATION,
    soft_deleted_asset_types: CONFIGURATION,
  },
  user_roles: { role: NONE },
};
