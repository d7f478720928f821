import { ForwardMigration } from './forward-migration';
import { tenantTable, workerRights } from './row-security';

export class EventStore1797724801000 extends ForwardMigration {
  protected readonly statements = `
    CREATE TABLE events (
      tenant_id uuid NOT NULL,
      stream_id uuid NOT NULL,
      revision integer NOT NULL,
      commit_id uuid NOT NULL,
      ordinal integer NOT NULL,
      type text NOT NULL,
      version integer NOT NULL,
      recorded_at timestamptz NOT NULL,
      data text NOT NULL,
      sealed bytea,
      hash bytea NOT NULL,
      PRIMARY KEY (tenant_id, stream_id, revision)
    );
    CREATE INDEX events_by_commit ON events (commit_id, ordinal);
    DO $$ BEGIN
      ALTER TABLE events ALTER data SET COMPRESSION lz4;
    EXCEPTION WHEN feature_not_supported THEN
      ALTER TABLE events SET (toast_tuple_target = 8160); -- the other method costs more than writing the whole
    END $$;
    ${tenantTable('events', 'SELECT, INSERT')}
    ${workerRights('events', 'SELECT')}

    CREATE TABLE commits (
      tenant_id uuid NOT NULL,
      last_position bigint NOT NULL,
      first_position bigint NOT NULL,
      id uuid NOT NULL,
      PRIMARY KEY (tenant_id, last_position)
    );
    CREATE UNIQUE INDEX commits_by_position ON commits (last_position);
    ${tenantTable('commits', 'SELECT, INSERT')}
    ${workerRights('commits', 'SELECT')}

    CREATE TABLE event_log (
      deployment_id uuid NOT NULL,
      last_position bigint NOT NULL,
      PRIMARY KEY (deployment_id)
    );
    INSERT INTO event_log VALUES (gen_random_uuid(), 0);
    GRANT SELECT, UPDATE (last_position) ON event_log TO tenure_tenant;
    GRANT SELECT ON event_log TO tenure_worker;

    CREATE TABLE checkpoints (
      name text NOT NULL,
      position text NOT NULL,
      PRIMARY KEY (name)
    );
    GRANT SELECT, INSERT, UPDATE ON checkpoints TO tenure_tenant, tenure_worker;

    CREATE TABLE tenant_keys (
      tenant_id uuid NOT NULL,
      data_key bytea NOT NULL,
      hash_key bytea NOT NULL,
      PRIMARY KEY (tenant_id)
    );
    ${tenantTable('tenant_keys', 'SELECT, INSERT, UPDATE')}
    ${workerRights('tenant_keys', 'SELECT (tenant_id)')}

    CREATE TABLE personal_keys (
      tenant_id uuid NOT NULL,
      stream_id uuid NOT NULL,
      key bytea NOT NULL,
      PRIMARY KEY (tenant_id, stream_id)
    );
    ${tenantTable('personal_keys')}

    CREATE TABLE claims (
      tenant_id uuid NOT NULL,
      hash bytea NOT NULL,
      stream_id uuid NOT NULL,
      PRIMARY KEY (tenant_id, hash)
    );
    ${tenantTable('claims')}

    CREATE TABLE receipts (
      tenant_id uuid NOT NULL,
      request_id uuid NOT NULL,
      answer jsonb NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, request_id)
    );
    CREATE INDEX receipts_by_expiry ON receipts (expires_at);
    ${tenantTable('receipts')}
    ${workerRights('receipts', 'SELECT (expires_at), DELETE')}

    CREATE TABLE idempotency_keys (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      outcome bytea,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX idempotency_keys_by_expiry ON idempotency_keys (expires_at);
    ${tenantTable('idempotency_keys')}
    ${workerRights('idempotency_keys', 'SELECT (expires_at), DELETE')}
  `;
}
