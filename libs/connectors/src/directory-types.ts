import type { DirectoryType } from './directory';
import { entraDirectory } from './entra/entra-directory';
import { ldapDirectory } from './ldap/ldap-directory';
import { oktaDirectory } from './okta/okta-directory';

export const DIRECTORY_PROVIDERS = ['okta', 'entra', 'ldap'] as const;
export type DirectoryProvider = (typeof DIRECTORY_PROVIDERS)[number];

export const DIRECTORY_TYPES: Record<DirectoryProvider, DirectoryType> = {
  okta: oktaDirectory,
  entra: entraDirectory,
  ldap: ldapDirectory,
};
