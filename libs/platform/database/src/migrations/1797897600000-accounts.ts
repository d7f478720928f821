import { ForwardMigration } from './forward-migration';
import { tenantTable } from './row-security';

/**
 * Forced row-level security hides the rows from their owner, so existing ones get their values through defaults.
 * The provisioning service moves the deliveries' account ids into the inventory, since events need the tenants' keys.
 */
export class Accounts1797897600000 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE connectors
      ADD mode text NOT NULL DEFAULT 'enforce',
      ADD match_keys jsonb NOT NULL DEFAULT '{}';
    ALTER TABLE connectors
      ALTER mode DROP DEFAULT,
      ALTER match_keys DROP DEFAULT;

    ALTER TABLE connector_states
      ADD health text NOT NULL DEFAULT 'untested',
      ADD place uuid,
      ADD groups_version uuid,
      ADD account_count integer NOT NULL DEFAULT 0,
      ADD lists_before_creating boolean NOT NULL DEFAULT true,
      ADD listed_at timestamptz,
      ADD listing_due_at timestamptz,
      ADD listing_failed_at timestamptz,
      ADD listing_error text,
      ADD rematch_at timestamptz;
    ALTER TABLE connector_states
      ALTER health DROP DEFAULT,
      ALTER account_count DROP DEFAULT,
      ALTER lists_before_creating DROP DEFAULT;
    GRANT SELECT (place, listing_due_at, rematch_at) ON connector_states TO tenure_worker;

    ALTER TABLE deliveries
      ADD purpose text NOT NULL DEFAULT 'change',
      ADD search_from timestamptz,
      ADD searched_at timestamptz,
      ADD awaits_listing boolean NOT NULL DEFAULT false,
      ADD earlier_rule boolean NOT NULL DEFAULT true;
    ALTER TABLE deliveries
      ALTER purpose DROP DEFAULT,
      ALTER awaits_listing DROP DEFAULT,
      ALTER earlier_rule DROP DEFAULT;
    CREATE INDEX deliveries_awaiting ON deliveries (tenant_id, connector_id) WHERE awaits_listing;

    ALTER TABLE desired_accounts ADD former jsonb;

    CREATE TABLE accounts (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      connector_id uuid NOT NULL,
      place uuid NOT NULL,
      target_id text NOT NULL,
      user_id uuid,
      match text NOT NULL,
      settled boolean NOT NULL,
      gone boolean NOT NULL,
      enabled boolean NOT NULL,
      name text,
      search text NOT NULL,
      group_ids text[],
      digest text,
      record text NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX accounts_by_target_id ON accounts (tenant_id, connector_id, target_id);
    CREATE INDEX accounts_by_user ON accounts (tenant_id, user_id) WHERE user_id IS NOT NULL;
    ${tenantTable('accounts')}

    CREATE TABLE account_keys (
      tenant_id uuid NOT NULL,
      key uuid NOT NULL,
      account_id uuid NOT NULL,
      PRIMARY KEY (tenant_id, key, account_id)
    );
    CREATE INDEX account_keys_by_account ON account_keys (tenant_id, account_id);
    ${tenantTable('account_keys')}

    CREATE TABLE account_sightings (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      read_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('account_sightings')}

    CREATE TABLE target_groups (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      connector_id uuid NOT NULL,
      place uuid NOT NULL,
      target_id text NOT NULL,
      name text NOT NULL,
      path text,
      read_only boolean NOT NULL,
      gone boolean NOT NULL,
      bindings jsonb NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX target_groups_by_connector ON target_groups (tenant_id, connector_id);
    ${tenantTable('target_groups')}

    CREATE TABLE proofs (
      tenant_id uuid NOT NULL,
      offboarding_id uuid NOT NULL,
      revision integer NOT NULL,
      user_id uuid NOT NULL,
      verified boolean NOT NULL,
      steps jsonb NOT NULL,
      at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, offboarding_id, revision)
    );
    ${tenantTable('proofs')}

    CREATE TABLE attestations (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      user_id uuid NOT NULL,
      connector_id uuid,
      application_id uuid,
      attested_by jsonb NOT NULL,
      reason text,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX attestations_by_user ON attestations (tenant_id, user_id);
    ${tenantTable('attestations')}
  `;
}
