import { SECOND } from '@tenure/platform/runtime';
import pg from 'pg';
import { DataSource } from 'typeorm';
import type { Table } from './columns';
import { Roles1797724800000 } from './migrations/1797724800000-roles';
import { EventStore1797724801000 } from './migrations/1797724801000-event-store';
import { Core1797724802000 } from './migrations/1797724802000-core';
import { BulkChanges1797811200000 } from './migrations/1797811200000-bulk-changes';
import { Accounts1797897600000 } from './migrations/1797897600000-accounts';
import { Brake1797984000000 } from './migrations/1797984000000-brake';
import { ConnectorChanges1797984001000 } from './migrations/1797984001000-connector-changes';
import { SecretMakers1797984002000 } from './migrations/1797984002000-secret-makers';
import { DelegatedRoles1797984004000 } from './migrations/1797984004000-delegated-roles';
import { Isolation1797984005000 } from './migrations/1797984005000-isolation';

const MIGRATIONS = [
  Roles1797724800000,
  EventStore1797724801000,
  Core1797724802000,
  BulkChanges1797811200000,
  Accounts1797897600000,
  Brake1797984000000,
  ConnectorChanges1797984001000,
  SecretMakers1797984002000,
  DelegatedRoles1797984004000,
  Isolation1797984005000,
];

/** Connects as the URL's own user, who owns the schema. */
export function ownerDataSource(url: string, entities: Table[] = []): DataSource {
  return new DataSource({
    type: 'postgres',
    driver: pg,
    url,
    entities,
    migrations: MIGRATIONS,
    installExtensions: false,
    // The default logger prints a failed migration, which the caller reports. This one is silent.
    logger: 'debug',
    connectTimeoutMS: 10 * SECOND,
  });
}

/** Brings the schema up to date. Services that start together take turns. */
export async function migrate(url: string): Promise<void> {
  const source = await ownerDataSource(url).initialize();
  try {
    const turn = source.createQueryRunner();
    await turn.query(`SELECT pg_advisory_lock(hashtextextended('migrations', 0))`);
    await source.runMigrations({ transaction: 'all' });
  } finally {
    await source.destroy();
  }
}
