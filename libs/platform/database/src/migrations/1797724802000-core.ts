import { ForwardMigration } from './forward-migration';
import { tenantTable, workerRights } from './row-security';

export class Core1797724802000 extends ForwardMigration {
  protected readonly statements = `
    CREATE TABLE api_keys (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      kind text NOT NULL,
      user_id uuid,
      hash text NOT NULL,
      scopes text[],
      expires_at timestamptz,
      revoked_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX api_keys_by_user ON api_keys (tenant_id, user_id);
    CREATE UNIQUE INDEX api_keys_by_hash ON api_keys (hash);
    ${tenantTable('api_keys')}
    ${workerRights('api_keys', 'SELECT')}

    CREATE TABLE lifecycle_events (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      event_type text NOT NULL,
      source text NOT NULL,
      actor jsonb NOT NULL,
      reason text,
      reason_category text,
      operation_id uuid,
      named_removal boolean NOT NULL,
      attributes_before jsonb,
      attributes_after jsonb,
      state_before text,
      state_after text,
      effective_at timestamptz,
      processed_at timestamptz,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX lifecycle_events_by_user ON lifecycle_events (tenant_id, user_id);
    CREATE INDEX lifecycle_events_removing ON lifecycle_events (tenant_id, processed_at) WHERE named_removal;
    CREATE INDEX lifecycle_events_by_time ON lifecycle_events (tenant_id, created_at, id);
    ${tenantTable('lifecycle_events')}

    CREATE TABLE operation_errors (
      tenant_id uuid NOT NULL,
      operation_id uuid NOT NULL,
      number integer NOT NULL,
      error jsonb NOT NULL,
      PRIMARY KEY (tenant_id, operation_id, number)
    );
    ${tenantTable('operation_errors')}

    CREATE TABLE operations (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      kind text NOT NULL,
      status text NOT NULL,
      actor jsonb NOT NULL,
      input jsonb NOT NULL,
      total integer NOT NULL,
      processed integer NOT NULL,
      failed integer NOT NULL,
      errors jsonb NOT NULL,
      result jsonb NOT NULL,
      cursor text,
      decided_by jsonb,
      decided_at timestamptz,
      created_at timestamptz NOT NULL,
      finished_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX operations_running ON operations (created_at) WHERE status = 'running';
    ${tenantTable('operations')}
    ${workerRights('operations', 'SELECT (tenant_id, id, kind, status, cursor, created_at)')}

    CREATE TABLE users (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      type text NOT NULL,
      state text NOT NULL,
      base_state text NOT NULL,
      external_id text,
      email text,
      email_key text,
      display_name text,
      manager_id uuid,
      manager_external_id text,
      attributes jsonb NOT NULL,
      search text NOT NULL,
      sort_key text NOT NULL,
      feeds text[] NOT NULL,
      breaks integer NOT NULL,
      signs_in_since timestamptz,
      left_at timestamptz,
      archived_at timestamptz,
      archived_by text,
      erases_at timestamptz,
      legal_hold boolean NOT NULL,
      next_event_type text,
      next_event_at timestamptz,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX users_by_name ON users (tenant_id, sort_key);
    CREATE INDEX users_by_next_event ON users (tenant_id, next_event_at) WHERE next_event_at IS NOT NULL;
    CREATE INDEX users_by_external_id ON users (tenant_id, external_id);
    CREATE INDEX users_by_email ON users (tenant_id, email_key);
    ${tenantTable('users')}
    ${workerRights('users', 'SELECT (tenant_id, id, type, breaks, signs_in_since)')}

    DO $$ BEGIN
      CREATE EXTENSION IF NOT EXISTS pg_trgm;
      CREATE INDEX users_by_search ON users USING gin (search gin_trgm_ops);
    EXCEPTION WHEN OTHERS THEN
      RAISE NOTICE 'Without pg_trgm, a search reads all people: %', SQLERRM;
    END $$;
    -- Row-level security keeps Postgres from using that index, so this looks with the owner's rights. It gives ids of
    -- the present tenant only, and null where there are too many or the owner cannot see them.
    CREATE FUNCTION users_like(pattern text, most integer) RETURNS uuid[] LANGUAGE plpgsql STABLE SECURITY DEFINER
      SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET enable_indexscan = off AS $$
    DECLARE ids uuid[];
    BEGIN
      IF NOT pg_has_role('tenure_worker', 'USAGE') OR to_regclass('public.users_by_search') IS NULL THEN RETURN NULL; END IF;
      ids := ARRAY(SELECT id FROM public.users WHERE search LIKE pattern
        AND tenant_id::text = current_setting('tenure.tenant_id', true) LIMIT most + 1);
      RETURN CASE WHEN cardinality(ids) <= most THEN ids END;
    END $$;
    REVOKE ALL ON FUNCTION users_like FROM PUBLIC;
    GRANT EXECUTE ON FUNCTION users_like TO tenure_tenant;

    CREATE TABLE activity (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      last_active_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, user_id)
    );
    ${tenantTable('activity')}

    CREATE TABLE operation_people (
      tenant_id uuid NOT NULL,
      operation_id uuid NOT NULL,
      user_id uuid NOT NULL,
      assignment_ids uuid[] NOT NULL,
      entitlement_ids uuid[] NOT NULL,
      loses boolean NOT NULL,
      counted_at timestamptz,
      PRIMARY KEY (tenant_id, operation_id, user_id)
    );
    CREATE INDEX operation_people_by_user ON operation_people (tenant_id, user_id);
    CREATE INDEX operation_people_counted ON operation_people (tenant_id, counted_at) WHERE counted_at IS NOT NULL;
    ${tenantTable('operation_people')}

    CREATE TABLE user_roles (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      user_id uuid NOT NULL,
      role text NOT NULL,
      breaks integer NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX user_roles_by_user ON user_roles (tenant_id, user_id);
    ${tenantTable('user_roles')}
    ${workerRights('user_roles', 'SELECT')}

    CREATE TABLE tenants (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      time_zone text NOT NULL,
      owner_id uuid,
      accounts_ahead_days integer NOT NULL,
      brake_enabled boolean NOT NULL,
      brake_percent integer NOT NULL,
      brake_minimum integer NOT NULL,
      brake_window_hours integer NOT NULL,
      inactivity_days integer,
      inactivity_since timestamptz,
      offboarding_deadline_minutes integer NOT NULL,
      default_asset_action text NOT NULL,
      soft_deleted_asset_types text[] NOT NULL,
      archive_after_days integer,
      erase_after_days integer,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('tenants')}
    ${workerRights('tenants', 'SELECT (id, created_at, inactivity_days, archive_after_days, erase_after_days)')}

    CREATE TABLE rule_changes (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      rules_version integer NOT NULL,
      subject text NOT NULL,
      subject_id uuid NOT NULL,
      actor jsonb NOT NULL,
      before jsonb,
      after jsonb NOT NULL,
      reverts uuid,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX rule_changes_in_order ON rule_changes (tenant_id, rules_version);
    ${tenantTable('rule_changes')}

    CREATE TABLE rules_versions (
      tenant_id uuid NOT NULL,
      version integer NOT NULL,
      PRIMARY KEY (tenant_id)
    );
    ${tenantTable('rules_versions')}

    CREATE TABLE birthright_policies (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      priority integer NOT NULL,
      conditions jsonb NOT NULL,
      entitlement_ids uuid[] NOT NULL,
      role_ids uuid[] NOT NULL,
      status text NOT NULL,
      evaluation_mode text NOT NULL,
      grace_period_days integer NOT NULL,
      created_by uuid,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX birthright_policies_by_name ON birthright_policies (tenant_id, name);
    ${tenantTable('birthright_policies')}

    CREATE TABLE stripe_settings (
      tenant_id uuid NOT NULL,
      webhook_secret bytea NOT NULL,
      customer_attribute text NOT NULL,
      grace_days integer NOT NULL,
      PRIMARY KEY (tenant_id)
    );
    ${tenantTable('stripe_settings')}

    CREATE TABLE stripe_customers (
      tenant_id uuid NOT NULL,
      id text NOT NULL,
      subscriptions jsonb NOT NULL,
      applied_lapse timestamptz,
      version integer NOT NULL,
      applied_version integer NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('stripe_customers')}

    CREATE TABLE stripe_events (
      tenant_id uuid NOT NULL,
      id text NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('stripe_events')}

    CREATE TABLE assignments (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      entitlement_id uuid NOT NULL,
      source text NOT NULL,
      origin_id uuid,
      assigned boolean NOT NULL,
      parameters jsonb,
      justification text,
      created_at timestamptz NOT NULL,
      expires_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX assignments_by_user ON assignments (tenant_id, user_id);
    CREATE INDEX assignments_not_birthright ON assignments (tenant_id) WHERE source <> 'birthright';
    CREATE INDEX assignments_by_entitlement ON assignments (tenant_id, entitlement_id);
    ${tenantTable('assignments')}

    CREATE TABLE alerts (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      kind text NOT NULL,
      message text NOT NULL,
      operation_id uuid,
      user_id uuid,
      announced boolean NOT NULL,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX alerts_unannounced ON alerts (tenant_id) WHERE NOT announced;
    ${tenantTable('alerts')}
    ${workerRights('alerts', 'SELECT (tenant_id, announced)')}

    CREATE TABLE lifecycle_actions (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      event_id uuid NOT NULL,
      user_id uuid NOT NULL,
      action_type text NOT NULL,
      entitlement_id uuid NOT NULL,
      assignment_id uuid,
      policy_id uuid,
      scheduled_at timestamptz,
      executed_at timestamptz,
      cancelled_at timestamptz,
      error_message text,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX lifecycle_actions_by_user ON lifecycle_actions (tenant_id, user_id);
    CREATE INDEX lifecycle_actions_pending ON lifecycle_actions (tenant_id, user_id, entitlement_id)
      WHERE executed_at IS NULL AND cancelled_at IS NULL;
    ${tenantTable('lifecycle_actions')}

    CREATE TABLE scheduled_transitions (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      object_type text NOT NULL,
      object_id uuid NOT NULL,
      target_state text NOT NULL,
      scheduled_at timestamptz NOT NULL,
      reason text,
      origin text NOT NULL,
      status text NOT NULL,
      error_message text,
      actor jsonb NOT NULL,
      lifecycle_event_id uuid,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX scheduled_transitions_by_user ON scheduled_transitions (tenant_id, object_id);
    CREATE INDEX scheduled_transitions_by_time ON scheduled_transitions (tenant_id, status, scheduled_at);
    ${tenantTable('scheduled_transitions')}
    ${workerRights('scheduled_transitions', 'SELECT (tenant_id, status, origin)')}

    CREATE TABLE applications (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      owner_id uuid,
      backup_owner_id uuid,
      deleted_at timestamptz,
      type text NOT NULL,
      data_classification text NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX applications_by_name ON applications (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('applications')}

    CREATE TABLE entitlements (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      owner_id uuid,
      backup_owner_id uuid,
      deleted_at timestamptz,
      application_id uuid NOT NULL,
      risk_level text NOT NULL,
      external_id text,
      permissions text[] NOT NULL,
      permission_conditions jsonb NOT NULL,
      requestable boolean NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX entitlements_by_name ON entitlements (tenant_id, application_id, name)
      WHERE deleted_at IS NULL;
    ${tenantTable('entitlements')}

    CREATE TABLE tools (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      risk_level text NOT NULL,
      required_permissions text[] NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX tools_by_name ON tools (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('tools')}

    CREATE TABLE groups (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      display_name text NOT NULL,
      description text,
      type text NOT NULL,
      parent_id uuid,
      external_id text,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX groups_by_name ON groups (tenant_id, display_name) WHERE deleted_at IS NULL;
    ${tenantTable('groups')}

    CREATE TABLE group_assignments (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      group_id uuid NOT NULL,
      entitlement_id uuid NOT NULL,
      justification text,
      expires_at timestamptz,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX group_assignments_by_group ON group_assignments (tenant_id, group_id);
    ${tenantTable('group_assignments')}

    CREATE TABLE roles (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      entitlement_ids uuid[] NOT NULL,
      parent_role_id uuid,
      criteria jsonb,
      parameters jsonb NOT NULL,
      grace_period_days integer NOT NULL,
      requestable boolean NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX roles_by_name ON roles (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('roles')}

    CREATE TABLE sod_rules (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      first_entitlement_id uuid NOT NULL,
      second_entitlement_id uuid NOT NULL,
      severity text NOT NULL,
      status text NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX sod_rules_by_name ON sod_rules (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('sod_rules')}

    CREATE TABLE links (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      type text NOT NULL,
      target_id uuid NOT NULL,
      parameters jsonb,
      managed_by text,
      justification text,
      actor jsonb NOT NULL,
      created_at timestamptz NOT NULL,
      expires_at timestamptz,
      ended_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX links_exclusions ON links (tenant_id) WHERE type = 'exclusion';
    CREATE INDEX links_by_user ON links (tenant_id, user_id);
    CREATE INDEX links_by_target ON links (tenant_id, target_id, user_id);
    ${tenantTable('links')}

    CREATE TABLE machines (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      description text,
      owner_id uuid NOT NULL,
      backup_owner_id uuid,
      risk_level text NOT NULL,
      expires_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX machines_by_owner ON machines (tenant_id, owner_id);
    ${tenantTable('machines')}

    CREATE TABLE lifecycle_configs (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      description text,
      object_type text NOT NULL,
      is_active boolean NOT NULL,
      states jsonb NOT NULL,
      transitions jsonb NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX lifecycle_configs_by_name ON lifecycle_configs (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('lifecycle_configs')}

    CREATE TABLE provisioning_commands (
      tenant_id uuid NOT NULL,
      position bigint NOT NULL,
      user_id uuid NOT NULL,
      commands text NOT NULL,
      PRIMARY KEY (tenant_id, position)
    );
    ${tenantTable('provisioning_commands')}

    CREATE TABLE command_logs (
      tenant_id uuid NOT NULL,
      last_position bigint NOT NULL,
      published_position bigint NOT NULL,
      PRIMARY KEY (tenant_id)
    );
    ${tenantTable('command_logs')}
    ${workerRights('command_logs', 'SELECT')}

    CREATE TABLE mail_outbox (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid,
      kind text NOT NULL,
      about_id uuid,
      recipient text,
      subject text NOT NULL,
      body text NOT NULL,
      status text NOT NULL,
      error text,
      attempts integer NOT NULL,
      next_attempt_at timestamptz NOT NULL,
      created_at timestamptz NOT NULL,
      sealed_link text,
      expires_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX mail_outbox_by_expiry ON mail_outbox (expires_at) WHERE expires_at IS NOT NULL;
    CREATE INDEX mail_outbox_waiting ON mail_outbox (next_attempt_at) WHERE status = 'waiting';
    ${tenantTable('mail_outbox')}
    ${workerRights('mail_outbox', 'SELECT (tenant_id, id, status, next_attempt_at, expires_at), DELETE')}

    CREATE TABLE access_snapshots (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      event_id uuid NOT NULL,
      snapshot_type text NOT NULL,
      assignments jsonb NOT NULL,
      memberships jsonb NOT NULL,
      captured_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX access_snapshots_by_user ON access_snapshots (tenant_id, user_id);
    CREATE INDEX access_snapshots_by_time ON access_snapshots (tenant_id, captured_at);
    ALTER TABLE access_snapshots SET (toast_tuple_target = 8160);
    ${tenantTable('access_snapshots')}

    CREATE TABLE desired_accounts (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      revision integer NOT NULL,
      desired jsonb NOT NULL,
      PRIMARY KEY (tenant_id, user_id)
    );
    ${tenantTable('desired_accounts')}

    CREATE TABLE timers (
      tenant_id uuid NOT NULL,
      stream_id uuid NOT NULL,
      owner text NOT NULL,
      revision integer NOT NULL,
      due_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, stream_id)
    );
    CREATE INDEX timers_by_due_time ON timers (owner, due_at);
    ${tenantTable('timers')}
    ${workerRights('timers', 'SELECT, UPDATE (due_at)')}

    CREATE TABLE feed_records (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      feed text NOT NULL,
      key text,
      document jsonb NOT NULL,
      version integer NOT NULL,
      PRIMARY KEY (tenant_id, user_id, feed)
    );
    CREATE INDEX feed_records_by_key ON feed_records (tenant_id, key);
    ${tenantTable('feed_records')}

    CREATE TABLE feed_terms (
      tenant_id uuid NOT NULL,
      term uuid NOT NULL,
      user_id uuid NOT NULL,
      feed text NOT NULL,
      PRIMARY KEY (tenant_id, term, user_id)
    );
    CREATE INDEX feed_terms_by_user ON feed_terms (tenant_id, user_id);
    ${tenantTable('feed_terms')}

    CREATE TABLE staged_rows (
      tenant_id uuid NOT NULL,
      reading_id uuid NOT NULL,
      step integer NOT NULL,
      part integer NOT NULL,
      rows bytea NOT NULL,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, reading_id, step, part)
    );
    ${tenantTable('staged_rows')}

    CREATE TABLE sightings (
      tenant_id uuid NOT NULL,
      source text NOT NULL,
      user_id uuid NOT NULL,
      seen_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, source, user_id)
    );
    ${tenantTable('sightings')}

    CREATE TABLE file_mappings (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      source text NOT NULL,
      columns jsonb NOT NULL,
      statuses jsonb NOT NULL,
      date_order text,
      encoding text,
      sheet text,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('file_mappings')}

    CREATE TABLE scim_mappings (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      mapping jsonb NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('scim_mappings')}

    CREATE TABLE secrets (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      sealed bytea NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('secrets')}

    CREATE TABLE directories (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      provider text NOT NULL,
      config jsonb NOT NULL,
      mapping jsonb NOT NULL,
      enabled boolean NOT NULL,
      sync_interval_minutes integer NOT NULL,
      full_sync_interval_minutes integer NOT NULL,
      auto_archive boolean NOT NULL,
      auto_unarchive boolean NOT NULL,
      create_users boolean NOT NULL,
      update_users boolean NOT NULL,
      sync_groups boolean NOT NULL,
      default_asset_action text,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX directories_by_name ON directories (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('directories')}

    CREATE TABLE sync_entries (
      tenant_id uuid NOT NULL,
      operation_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid,
      key text NOT NULL,
      action text NOT NULL,
      message text,
      PRIMARY KEY (tenant_id, operation_id, id)
    );
    CREATE INDEX sync_entries_by_user ON sync_entries (tenant_id, user_id);
    ${tenantTable('sync_entries')}

    CREATE TABLE directory_states (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      next_run_at timestamptz,
      last_full_at timestamptz,
      position text,
      last_error text,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('directory_states')}
    ${workerRights('directory_states', 'SELECT (tenant_id, id, next_run_at)')}

    CREATE TABLE account_reports (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      application_id uuid NOT NULL,
      sequence integer NOT NULL,
      status text NOT NULL,
      error text,
      actor jsonb NOT NULL,
      reported_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, user_id, application_id)
    );
    ${tenantTable('account_reports')}

    CREATE TABLE provisioning_tasks (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      connector_id uuid NOT NULL,
      application_id uuid NOT NULL,
      user_id uuid NOT NULL,
      sequence integer NOT NULL,
      account text NOT NULL,
      entitlements text[] NOT NULL,
      removed text[] NOT NULL,
      status text NOT NULL,
      confirmed_by jsonb,
      confirmed_at timestamptz,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX provisioning_tasks_by_user ON provisioning_tasks (tenant_id, user_id);
    ${tenantTable('provisioning_tasks')}

    CREATE TABLE discrepancies (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      connector_id uuid NOT NULL,
      type text NOT NULL,
      user_id uuid,
      account_id text,
      account_name text,
      enabled boolean,
      should_be_enabled boolean NOT NULL,
      extra text[] NOT NULL,
      missing text[] NOT NULL,
      status text NOT NULL,
      reason text,
      decided_by jsonb,
      run_id uuid NOT NULL,
      detected_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX discrepancies_by_user ON discrepancies (tenant_id, user_id);
    CREATE INDEX discrepancies_by_connector ON discrepancies (tenant_id, connector_id);
    ${tenantTable('discrepancies')}

    CREATE TABLE connectors (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      connector_type text NOT NULL,
      application_id uuid,
      config jsonb NOT NULL,
      mapping jsonb NOT NULL,
      enabled boolean NOT NULL,
      source_only boolean NOT NULL,
      delete_on_erasure boolean NOT NULL,
      concurrency integer NOT NULL,
      requests_per_second integer,
      timeout_seconds integer NOT NULL,
      max_attempts integer NOT NULL,
      reconcile_interval_minutes integer,
      auto_fix text[] NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE UNIQUE INDEX connectors_by_name ON connectors (tenant_id, name) WHERE deleted_at IS NULL;
    ${tenantTable('connectors')}
    ${workerRights('connectors', 'SELECT (tenant_id, id, updated_at, enabled, source_only, deleted_at)')}

    CREATE TABLE connector_states (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      circuit text NOT NULL,
      last_error text,
      last_success_at timestamptz,
      notes jsonb NOT NULL,
      next_reconciliation_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('connector_states')}
    ${workerRights('connector_states', 'SELECT (tenant_id, id, next_reconciliation_at)')}

    CREATE TABLE deliveries (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      connector_id uuid NOT NULL,
      version integer NOT NULL,
      priority integer NOT NULL,
      status text NOT NULL,
      next_attempt_at timestamptz,
      attempts integer NOT NULL,
      error text,
      account_id text,
      tried_name text,
      lost boolean NOT NULL,
      orphan boolean NOT NULL,
      granted_ids uuid[] NOT NULL,
      granted_keys text[] NOT NULL,
      thorough boolean NOT NULL,
      ends_sessions boolean NOT NULL,
      digest uuid,
      applied_state text,
      readable boolean NOT NULL,
      traceparent text,
      commanded_at timestamptz NOT NULL,
      applied_at timestamptz,
      read_back_at timestamptz,
      PRIMARY KEY (tenant_id, user_id, connector_id)
    );
    CREATE INDEX deliveries_due ON deliveries (tenant_id, connector_id, priority, next_attempt_at) WHERE next_attempt_at IS NOT NULL;
    CREATE INDEX deliveries_by_account ON deliveries (tenant_id, connector_id, account_id) WHERE account_id IS NOT NULL;
    ${tenantTable('deliveries')}
    ${workerRights('deliveries', 'SELECT (tenant_id, connector_id, status, next_attempt_at, commanded_at)')}

    CREATE TABLE offboardings (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      breaks integer NOT NULL,
      reason_category text,
      started_at timestamptz NOT NULL,
      deadline timestamptz NOT NULL,
      verified_at timestamptz,
      first_verified_at timestamptz,
      failing boolean NOT NULL,
      alerted boolean NOT NULL,
      ended_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX offboardings_by_user ON offboardings (tenant_id, user_id);
    CREATE INDEX offboardings_overdue ON offboardings (deadline) WHERE verified_at IS NULL AND ended_at IS NULL AND NOT alerted;
    ${tenantTable('offboardings')}
    ${workerRights('offboardings', 'SELECT (tenant_id, started_at, deadline, verified_at, ended_at, alerted, first_verified_at)')}

    CREATE TABLE passwords (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      hash text NOT NULL,
      earlier_hashes text[] NOT NULL,
      address_id uuid,
      set_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('passwords')}

    CREATE TABLE oidc_providers (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      issuer text NOT NULL,
      client_id text NOT NULL,
      trust_email boolean NOT NULL,
      enabled boolean NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('oidc_providers')}

    CREATE TABLE oidc_links (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      issuer text NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX oidc_links_by_user ON oidc_links (tenant_id, user_id);
    ${tenantTable('oidc_links')}

    CREATE TABLE assets (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      type text NOT NULL,
      name text NOT NULL,
      owner_id uuid NOT NULL,
      application_id uuid,
      external_id text,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX assets_by_owner ON assets (tenant_id, owner_id);
    ${tenantTable('assets')}

    CREATE TABLE asset_settlements (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      action text NOT NULL,
      transferred_to uuid,
      counts jsonb NOT NULL,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX asset_settlements_by_user ON asset_settlements (tenant_id, user_id);
    ${tenantTable('asset_settlements')}

    CREATE TABLE mail_settings (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      from_name text,
      reply_to text,
      logo_url text,
      color text,
      footer text,
      summary_interval_days integer,
      templates jsonb NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('mail_settings')}

    CREATE TABLE audit_sinks (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      type text NOT NULL,
      url text NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('audit_sinks')}

    CREATE TABLE sign_in_attempts (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      count integer NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX sign_in_attempts_by_expiry ON sign_in_attempts (expires_at);
    ${tenantTable('sign_in_attempts')}
    ${workerRights('sign_in_attempts', 'SELECT (expires_at), DELETE')}

    CREATE TABLE sessions (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      method text NOT NULL,
      ip text,
      user_agent text,
      created_at timestamptz NOT NULL,
      last_used_at timestamptz NOT NULL,
      expires_at timestamptz NOT NULL,
      revoked_at timestamptz,
      awaits_factor boolean NOT NULL,
      awaits_password boolean NOT NULL,
      verified_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX sessions_by_user ON sessions (tenant_id, user_id);
    CREATE INDEX sessions_by_expiry ON sessions (expires_at);
    ${tenantTable('sessions')}
    ${workerRights('sessions', 'SELECT (tenant_id, id, user_id, created_at, last_used_at, expires_at, revoked_at, awaits_factor, awaits_password, verified_at), DELETE')}

    CREATE TABLE session_tokens (
      tenant_id uuid NOT NULL,
      hash text NOT NULL,
      session_id uuid NOT NULL,
      kind text NOT NULL,
      used boolean NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, hash)
    );
    CREATE UNIQUE INDEX session_tokens_by_hash ON session_tokens (hash);
    CREATE INDEX session_tokens_by_expiry ON session_tokens (expires_at);
    ${tenantTable('session_tokens')}
    ${workerRights('session_tokens', 'SELECT, DELETE')}

    CREATE TABLE sign_in_policies (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      password_min_length integer NOT NULL,
      password_requires text[] NOT NULL,
      password_history integer NOT NULL,
      password_expiry_days integer,
      mfa_required_roles text[] NOT NULL,
      step_up_minutes integer NOT NULL,
      max_sessions integer,
      idle_timeout_minutes integer,
      absolute_timeout_minutes integer NOT NULL,
      ip_allow text[] NOT NULL,
      ip_deny text[] NOT NULL,
      ip_lists_cover_scim boolean NOT NULL,
      password_reset_enabled boolean NOT NULL,
      magic_links_enabled boolean NOT NULL,
      signup_enabled boolean NOT NULL,
      signup_domains text[] NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('sign_in_policies')}
    ${workerRights('sign_in_policies', 'SELECT')}

    CREATE TABLE factors (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      breaks integer NOT NULL,
      type text NOT NULL,
      name text NOT NULL,
      sealed bytea NOT NULL,
      created_at timestamptz NOT NULL,
      last_used_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX factors_by_user ON factors (tenant_id, user_id);
    ${tenantTable('factors')}

    CREATE TABLE ceremonies (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      sealed bytea NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX ceremonies_by_user ON ceremonies (tenant_id, user_id);
    CREATE INDEX ceremonies_by_expiry ON ceremonies (expires_at);
    ${tenantTable('ceremonies')}
    ${workerRights('ceremonies', 'SELECT (expires_at), DELETE')}

    CREATE TABLE sign_in_links (
      tenant_id uuid NOT NULL,
      hash text NOT NULL,
      kind text NOT NULL,
      user_id uuid,
      email text NOT NULL,
      created_at timestamptz NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, hash)
    );
    CREATE UNIQUE INDEX sign_in_links_by_hash ON sign_in_links (hash);
    CREATE INDEX sign_in_links_by_user ON sign_in_links (tenant_id, user_id);
    CREATE INDEX sign_in_links_by_expiry ON sign_in_links (expires_at);
    ${tenantTable('sign_in_links')}
    ${workerRights('sign_in_links', 'SELECT (tenant_id, hash, expires_at), DELETE')}

    CREATE TABLE asset_changes (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      action text NOT NULL,
      to_user_id uuid,
      asset_id uuid NOT NULL,
      asset_type text NOT NULL,
      asset_external_id text,
      application_id uuid,
      connector_id uuid,
      status text NOT NULL,
      attempts integer NOT NULL,
      error text,
      next_attempt_at timestamptz,
      confirmed_by jsonb,
      done_at timestamptz,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX asset_changes_by_user ON asset_changes (tenant_id, user_id);
    CREATE INDEX asset_changes_due ON asset_changes (next_attempt_at) WHERE next_attempt_at IS NOT NULL;
    ${tenantTable('asset_changes')}
    ${workerRights('asset_changes', 'SELECT (tenant_id, application_id, next_attempt_at)')}

    CREATE TABLE audit_entries (
      tenant_id uuid NOT NULL,
      sequence integer NOT NULL,
      at timestamptz NOT NULL,
      action text NOT NULL,
      actor_type text NOT NULL,
      actor_id text,
      subject_id uuid,
      event_id uuid,
      details jsonb NOT NULL,
      PRIMARY KEY (tenant_id, sequence)
    );
    CREATE INDEX audit_entries_by_subject ON audit_entries (tenant_id, subject_id);
    ${tenantTable('audit_entries')}
    ${workerRights('audit_entries', 'SELECT (tenant_id, sequence)')}

    CREATE TABLE audit_checkpoints (
      tenant_id uuid NOT NULL,
      number integer NOT NULL,
      events integer NOT NULL,
      heads bytea NOT NULL,
      digest bytea NOT NULL,
      signature bytea NOT NULL,
      PRIMARY KEY (tenant_id, number)
    );
    ${tenantTable('audit_checkpoints', 'SELECT, INSERT')}

    CREATE TABLE audit_sink_states (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      sequence integer NOT NULL,
      failures integer NOT NULL,
      last_error text,
      next_attempt_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('audit_sink_states')}
    ${workerRights('audit_sink_states', 'SELECT (tenant_id, id, sequence, failures, next_attempt_at)')}

    CREATE TABLE dead_letters (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      channel text NOT NULL,
      sealed bytea NOT NULL,
      created_at timestamptz NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX dead_letters_by_expiry ON dead_letters (expires_at);
    ${tenantTable('dead_letters')}
    ${workerRights('dead_letters', 'SELECT (expires_at), DELETE')}

    CREATE TABLE key_names (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      user_id uuid NOT NULL,
      name text NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX key_names_by_user ON key_names (tenant_id, user_id);
    ${tenantTable('key_names')}

    CREATE TABLE tallies (
      tenant_id uuid NOT NULL,
      name text NOT NULL,
      count bigint NOT NULL,
      PRIMARY KEY (tenant_id, name)
    );
    ${tenantTable('tallies')}

    CREATE TABLE tool_uses (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      tool_id uuid NOT NULL,
      day integer NOT NULL,
      count integer NOT NULL,
      PRIMARY KEY (tenant_id, user_id, tool_id, day)
    );
    ${tenantTable('tool_uses')}

    CREATE TABLE access_requests (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      user_id uuid NOT NULL,
      requested_by uuid,
      entitlement_id uuid,
      role_id uuid,
      parameters jsonb,
      risk_level text NOT NULL,
      justification text,
      expires_at timestamptz,
      status text NOT NULL,
      reason_code text,
      reason text,
      steps jsonb NOT NULL,
      comments jsonb NOT NULL,
      approver_ids uuid[] NOT NULL,
      with_admins boolean NOT NULL,
      escalation_level integer NOT NULL,
      remind_at timestamptz,
      escalate_at timestamptz,
      deadline timestamptz NOT NULL,
      wake_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX access_requests_by_user ON access_requests (tenant_id, user_id);
    CREATE INDEX access_requests_pending ON access_requests (tenant_id) WHERE status = 'pending';
    ${tenantTable('access_requests')}

    CREATE TABLE certification_campaigns (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      scope text NOT NULL,
      application_id uuid,
      department text,
      user_id uuid,
      trigger text,
      reviewer text NOT NULL,
      on_deadline text NOT NULL,
      repeat_every_days integer,
      status text NOT NULL,
      starts_at timestamptz NOT NULL,
      deadline timestamptz NOT NULL,
      finished_at timestamptz,
      cursor uuid,
      wake_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('certification_campaigns')}

    CREATE TABLE governance_settings (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      changed jsonb NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('governance_settings')}

    CREATE TABLE risk_policies (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      name text NOT NULL,
      threshold integer NOT NULL,
      action text NOT NULL,
      applies_to text NOT NULL,
      deleted_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('risk_policies')}

    CREATE TABLE security_assessments (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      user_id uuid NOT NULL,
      result text NOT NULL,
      score integer NOT NULL,
      findings jsonb NOT NULL,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX security_assessments_by_agent ON security_assessments (tenant_id, user_id);
    ${tenantTable('security_assessments')}

    CREATE TABLE entitlement_uses (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      entitlement_id uuid NOT NULL,
      first_used_at timestamptz NOT NULL,
      last_used_at timestamptz NOT NULL,
      PRIMARY KEY (tenant_id, user_id, entitlement_id)
    );
    ${tenantTable('entitlement_uses')}
    ${workerRights('entitlement_uses', 'SELECT (tenant_id)')}

    CREATE TABLE certification_items (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      created_at timestamptz NOT NULL,
      updated_at timestamptz NOT NULL,
      campaign_id uuid NOT NULL,
      user_id uuid NOT NULL,
      entitlement_id uuid NOT NULL,
      reviewer_id uuid,
      sources jsonb NOT NULL,
      peers integer NOT NULL,
      peers_holding integer NOT NULL,
      status text NOT NULL,
      decided_by uuid,
      decided_at timestamptz,
      comment text,
      removal text,
      verified_at timestamptz,
      PRIMARY KEY (tenant_id, id)
    );
    CREATE INDEX certification_items_by_campaign ON certification_items (tenant_id, campaign_id, status, user_id);
    CREATE INDEX certification_items_by_user ON certification_items (tenant_id, user_id);
    CREATE INDEX certification_items_by_reviewer ON certification_items (tenant_id, reviewer_id) WHERE status = 'pending';
    CREATE INDEX certification_items_removing ON certification_items (tenant_id, id) WHERE removal IN ('pending', 'held', 'unconfirmed', 'failed');
    ${tenantTable('certification_items')}
    ${workerRights('certification_items', 'SELECT (tenant_id, removal)')}

    CREATE TABLE risk_scores (
      tenant_id uuid NOT NULL,
      user_id uuid NOT NULL,
      score integer,
      level text,
      factors jsonb,
      computed_at timestamptz,
      due_at timestamptz NOT NULL,
      policy_ids uuid[] NOT NULL,
      suspend_since timestamptz,
      PRIMARY KEY (tenant_id, user_id)
    );
    CREATE INDEX risk_scores_due ON risk_scores (due_at);
    CREATE INDEX risk_scores_suspending ON risk_scores (tenant_id) WHERE suspend_since IS NOT NULL;
    ${tenantTable('risk_scores')}
    ${workerRights('risk_scores', 'SELECT (tenant_id, due_at, suspend_since)')}

    CREATE TABLE role_addresses (
      tenant_id uuid NOT NULL,
      id uuid NOT NULL,
      address_id uuid,
      PRIMARY KEY (tenant_id, id)
    );
    ${tenantTable('role_addresses')}
  `;
}
