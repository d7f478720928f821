import { ForwardMigration } from './forward-migration';
import { tenantTable, workerRights } from './row-security';

const leftAfter = (time: string): string =>
  `EXISTS (SELECT FROM lifecycle_events WHERE user_id = users.id AND event_type = 'leaver' AND processed_at > ${time})`;

/** A rehire who is back already keeps their password, unless it would let them in without the factor that they had. */
const END_LEAVERS_PASSWORDS = `
  UPDATE passwords
  SET breaks = users.breaks - (${leftAfter('set_at')} AND (
    users.signs_in_since IS NULL
    OR EXISTS (SELECT FROM factors WHERE factors.user_id = users.id AND factors.breaks < users.breaks)))::integer
  FROM users
  WHERE users.id = passwords.id AND users.breaks > 0;`;

/**
 * A key has ended if its maker is out, or has left since. A password that someone who is out has set becomes a step
 * instead, so that an upgrade locks nobody out. Postgres has no content of an event that is in EventStoreDB.
 */
const FIND_MAKERS = `
  WITH entries AS MATERIALIZED (
    SELECT action, at, subject_id, sequence, CASE actor_type WHEN 'user' THEN actor_id END AS maker
    FROM audit_entries
    WHERE action IN ('api-key.created', 'password.set', 'stripe.configured', 'oidc-provider.created', 'oidc-provider.updated',
                     'connector.created', 'directory.created', 'audit-sink.created')
  ), created (id, subject_id, kind, at) AS (
    SELECT key.id, coalesce(key.user_id, key.id),
           CASE WHEN key.kind = 'scim' THEN 'scim_token' WHEN holder.type <> 'person' THEN 'machine_credential' ELSE 'api_key' END,
           key.created_at
    FROM api_keys AS key LEFT JOIN users AS holder ON holder.id = key.user_id
    UNION ALL
    SELECT id, id, 'connector_credentials', created_at FROM connectors WHERE deleted_at IS NULL AND connector_type <> 'manual'
    UNION ALL
    SELECT id, id, 'directory_credentials', created_at FROM directories WHERE deleted_at IS NULL AND provider <> 'connector'
    UNION ALL
    SELECT id, id, 'audit_sink_secret', created_at FROM audit_sinks WHERE deleted_at IS NULL AND type <> 'syslog'
  ), last_set AS (
    SELECT DISTINCT ON (split_part(action, '.', 1), subject_id) * FROM entries
    ORDER BY split_part(action, '.', 1), subject_id, sequence DESC
  ), made (id, kind, at, maker) AS (
    SELECT created.id, kind, created.at, coalesce(nullif(events.data, '')::json #>> '{actor,id}', entries.maker)
    FROM created
    LEFT JOIN events ON events.stream_id = created.id AND events.type LIKE '%.created'
    LEFT JOIN entries ON entries.subject_id = created.subject_id AND entries.at = created.at AND action LIKE '%.created'
    UNION ALL
    SELECT id, 'password', at, maker FROM passwords JOIN last_set ON subject_id = id AND action = 'password.set'
    WHERE maker <> id::text
    UNION ALL
    SELECT id, 'oidc_secret', at, maker FROM oidc_providers JOIN last_set ON subject_id = id
    UNION ALL
    SELECT tenant_id, 'stripe_secret', at, maker FROM stripe_settings JOIN last_set ON action = 'stripe.configured'
  )
  INSERT INTO secret_makers (tenant_id, secret_id, user_id, kind, since, ends)
  SELECT users.tenant_id, made.id, users.id, made.kind,
         CASE WHEN made.kind = 'password' OR (made.kind = 'api_key' AND NOT ${leftAfter('made.at')})
              THEN greatest(made.at, users.signs_in_since) ELSE made.at END,
         made.kind = 'api_key' OR (made.kind = 'password' AND users.signs_in_since IS NOT NULL)
  FROM made JOIN users ON users.id::text = made.maker
  ON CONFLICT DO NOTHING;`;

export class SecretMakers1797984002000 extends ForwardMigration {
  protected readonly statements = `
    CREATE TABLE secret_makers (
      tenant_id uuid NOT NULL,
      secret_id uuid NOT NULL,
      user_id uuid NOT NULL,
      kind text NOT NULL,
      since timestamptz NOT NULL,
      ends boolean NOT NULL,
      replaced_at timestamptz,
      replaced_by jsonb,
      holds_up boolean,
      PRIMARY KEY (tenant_id, secret_id, user_id)
    );
    CREATE INDEX secret_makers_by_user ON secret_makers (tenant_id, user_id);
    CREATE INDEX secret_makers_watched ON secret_makers (tenant_id, user_id) WHERE NOT ends AND holds_up IS NOT FALSE;
    ${tenantTable('secret_makers')}
    ${workerRights('secret_makers', 'SELECT')}
    GRANT SELECT (user_id) ON offboardings TO tenure_worker;
    GRANT SELECT (method) ON sessions TO tenure_worker;

    ALTER TABLE attestations ADD secret_id uuid;

    ALTER TABLE passwords ADD breaks integer NOT NULL DEFAULT 0;
    ALTER TABLE passwords ALTER breaks DROP DEFAULT;

    CREATE TABLE mail_server (
      id boolean PRIMARY KEY,
      is_set boolean NOT NULL
    );
    ALTER TABLE mail_server ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    ${workerRights('mail_server', 'SELECT, INSERT, UPDATE')}

    -- Row-level security hides every row from the owner, so this works as the services do, a tenant at a time.
    DO $$
    DECLARE
      own_role text := current_setting('role');
      tenant_ids uuid[];
      one uuid;
    BEGIN
      SET LOCAL ROLE tenure_worker;
      tenant_ids := ARRAY(SELECT id FROM tenants);
      SET LOCAL ROLE tenure_tenant;
      FOREACH one IN ARRAY tenant_ids LOOP
        PERFORM set_config('tenure.tenant_id', one::text, true);
        ${END_LEAVERS_PASSWORDS}
        ${FIND_MAKERS}
      END LOOP;
      PERFORM set_config('tenure.tenant_id', '', true), set_config('role', own_role, true);
    END $$;
  `;
}
