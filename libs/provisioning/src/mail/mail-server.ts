import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Database } from '@tenure/platform/database';

/** One row, for the whole deployment. Only the provisioning service need have the SMTP address, so it tells the others. */
@Entity('mail_server')
export class MailServer {
  @PrimaryColumn('boolean') id!: true;
  @Column('boolean') is_set!: boolean;
}

export async function noteMailServer({ worker }: Database, isSet: boolean): Promise<void> {
  await worker.sql('INSERT INTO mail_server VALUES (true, $1) ON CONFLICT (id) DO UPDATE SET is_set = $1', [isSet]);
}

/** False also until the provisioning service has first said so. */
export async function staysInOutbox({ worker }: Database): Promise<boolean> {
  return (await worker.sql('SELECT FROM mail_server WHERE NOT is_set')).length > 0;
}
