import {
  clearedBy,
  CONFIGURATION,
  deletedBy,
  kept,
  NONE,
  rewritten,
  SEALED,
  type PersonalData,
} from '@tenure/platform/database';

const TARGET_ID = kept('A removal that is still on its way needs it.');
const TARGET_WORDS = rewritten("It is cleared for every connector, since a target's words may name anyone.");

export const PROVISIONING_DATA: PersonalData = {
  account_reports: { error: clearedBy('user_id'), status: NONE, actor: NONE },
  accounts: {
    name: SEALED,
    search: SEALED,
    record: SEALED,
    target_id: TARGET_ID,
    match: NONE,
    group_ids: NONE,
    digest: NONE,
  },
  asset_changes: {
    error: clearedBy('user_id', 'to_user_id'),
    asset_external_id: rewritten('It is cleared once the change is done.'),
    action: NONE,
    asset_type: NONE,
    status: NONE,
    confirmed_by: NONE,
  },
  asset_settlements: { action: NONE, counts: NONE },
  assets: { name: kept('An asset outlasts its owner.'), external_id: kept('An asset outlasts its owner.'), type: NONE },
  attestations: { reason: SEALED, attested_by: NONE },
  connector_states: { last_error: TARGET_WORDS, listing_error: TARGET_WORDS, circuit: NONE, notes: NONE, health: NONE },
  connectors: {
    name: CONFIGURATION,
    config: CONFIGURATION,
    mapping: CONFIGURATION,
    match_keys: CONFIGURATION,
    pending_change: CONFIGURATION,
    connector_type: NONE,
    mode: NONE,
    auto_fix: NONE,
  },
  deliveries: {
    error: clearedBy('user_id'),
    tried_name: clearedBy('user_id'),
    kept_templates: CONFIGURATION,
    account_id: TARGET_ID,
    purpose: NONE,
    status: NONE,
    granted_keys: NONE,
    applied_state: NONE,
    traceparent: NONE,
  },
  desired_accounts: { desired: SEALED, former: SEALED },
  discrepancies: deletedBy('user_id'),
  mail_settings: {
    from_name: CONFIGURATION,
    reply_to: CONFIGURATION,
    logo_url: CONFIGURATION,
    color: CONFIGURATION,
    footer: CONFIGURATION,
    templates: CONFIGURATION,
  },
  offboardings: { reason_category: NONE },
  proofs: { steps: NONE },
  provisioning_commands: { commands: rewritten('The user keeps only their id.') },
  provisioning_tasks: { account: NONE, entitlements: NONE, removed: NONE, status: NONE, confirmed_by: NONE },
  secret_makers: { kind: NONE, replaced_by: NONE },
  target_groups: { target_id: CONFIGURATION, name: CONFIGURATION, path: CONFIGURATION, bindings: CONFIGURATION },
};

/** Apart from the rest, because the projection that queues mail has to be the one that deletes it. */
export const MAIL_DATA: PersonalData = {
  mail_outbox: deletedBy('user_id', 'about_id'),
};
