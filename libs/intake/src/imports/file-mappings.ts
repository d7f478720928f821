import { Column, Entity } from 'typeorm';
import { Optional, Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow, type Fields } from '@tenure/platform/event-store';
import { derivedId } from '@tenure/platform/runtime';
import type { DateOrder } from '../hr-files/cells/read-date';
import type { RosterStatus } from '../hr-files/cells/status';

/** How the files of one source are read. */
@Entity('file_mappings')
export class FileMapping extends ResourceRow {
  @Column('text') source!: string;
  @Column('jsonb') columns!: Record<string, string | null>;
  @Column('jsonb') statuses!: Record<string, RosterStatus>;
  @Optional('text') date_order!: DateOrder | null;
  @Optional('text') encoding!: string | null;
  @Optional('text') sheet!: string | null;
}

export const fileMappings = new Resource({ name: 'file-mapping', table: FileMapping });

export const NO_MAPPING = { columns: {}, statuses: {}, date_order: null, encoding: null, sheet: null };

export function mappingId(source: string): string {
  return derivedId('file-mapping', source);
}

export async function mappingOf(tx: Transaction, source: string): Promise<Fields<FileMapping>> {
  return (await fileMappings.find(tx, mappingId(source))) ?? { source, ...NO_MAPPING };
}
