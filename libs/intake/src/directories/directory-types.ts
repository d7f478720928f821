import {
  entraDirectory,
  gather,
  ldapDirectory,
  NoSettings,
  oktaDirectory,
  PositionExpired,
  type Connector,
  type Directory,
  type DirectoryType,
} from '@tenure/connectors/contract';
import { Id } from '@tenure/platform/http';
import { listOf } from '@tenure/provisioning/contract';

export const DIRECTORY_PROVIDERS = ['okta', 'entra', 'ldap', 'connector'] as const;
export type DirectoryProvider = (typeof DIRECTORY_PROVIDERS)[number];

export class ConnectorSource {
  @Id({ description: 'A connector that lists accounts.' }) connector_id!: string;
}

export const NATIVE_DIRECTORIES: Record<Exclude<DirectoryProvider, 'connector'>, DirectoryType> = {
  okta: oktaDirectory,
  entra: entraDirectory,
  ldap: ldapDirectory,
};

const SAME_NAMES = ['email', 'display_name', 'first_name', 'last_name', 'department', 'job_title'];

export const DIRECTORY_TYPES: Record<DirectoryProvider, Omit<DirectoryType, 'open'>> = {
  ...NATIVE_DIRECTORIES,
  connector: {
    config: ConnectorSource,
    credentials: NoSettings,
    mapping: () => Object.fromEntries(SAME_NAMES.map((name) => [name, name])),
  },
};

/** A connector knows nothing of changes, so each run reads all. */
export function connectorDirectory(connector: Connector): Directory {
  return {
    async *people(since) {
      if (since !== null) throw new PositionExpired();
      for await (const accounts of listOf(connector))
        yield accounts.map(({ targetId, enabled, record }) => ({ key: targetId, enabled, values: record }));
      return '';
    },
    async *groups() {
      const memberships = (await gather(listOf(connector))).flatMap(({ targetId: accountId, groups }) =>
        (groups ?? []).map((group) => ({ accountId, ...group })),
      );
      for (const [key, own] of Map.groupBy(memberships, ({ id }) => id))
        yield { key, name: own[0]?.name ?? key, members: own.map(({ accountId }) => accountId) };
    },
    close: connector.close?.bind(connector),
  };
}
