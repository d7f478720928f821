import { ForwardMigration } from './forward-migration';
import { tenantTable, workerRights } from './row-security';

export class Isolation1797984005000 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE checkpoints ADD set_aside integer NOT NULL DEFAULT 0;

    CREATE TABLE tenant_checkpoints (
      tenant_id uuid NOT NULL,
      name text NOT NULL,
      position text NOT NULL,
      PRIMARY KEY (tenant_id, name)
    );
    ${tenantTable('tenant_checkpoints')}
    ${workerRights('tenant_checkpoints', 'SELECT')}

    CREATE TABLE stalls (
      tenant_id uuid NOT NULL,
      work text NOT NULL,
      subject text NOT NULL,
      kind text NOT NULL,
      alerted boolean NOT NULL,
      since timestamptz NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, work, subject)
    );
    ${tenantTable('stalls')}
    ${workerRights('stalls', 'SELECT, DELETE')}

    CREATE TABLE waiting_batches (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      topic text NOT NULL,
      partition integer NOT NULL,
      first_offset text NOT NULL,
      last_offset text NOT NULL,
      records integer NOT NULL,
      reason text NOT NULL,
      status text NOT NULL,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('waiting_batches')}
  `;
}
