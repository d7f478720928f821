import { ForwardMigration } from './forward-migration';

export class ConnectorChanges1797984001000 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE connectors ADD pending_change jsonb;

    ALTER TABLE deliveries ADD kept_templates jsonb;

    CREATE INDEX operations_unfinished ON operations (tenant_id, kind) WHERE finished_at IS NULL;
  `;
}
