import { ForwardMigration } from './forward-migration';
import { tenantTable } from './row-security';

export class DelegatedRoles1797984004000 extends ForwardMigration {
  protected readonly statements = `
    CREATE TABLE delegated_roles (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      permissions text[] NOT NULL,
      conditions jsonb,
      application_ids uuid[],
      owned_applications boolean NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX delegated_roles_by_name ON delegated_roles (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('delegated_roles')}
  `;
}
