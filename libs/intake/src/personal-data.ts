import { CONFIGURATION, deletedBy, kept, NONE, rewritten, type PersonalData } from '@tenure/platform/database';

export const INTAKE_DATA: PersonalData = {
  dead_letters: {
    sealed: rewritten('Those with their person_id are deleted. Any other is encrypted, and deleted after 14 days.'),
    channel: NONE,
  },
  directories: {
    name: CONFIGURATION,
    config: CONFIGURATION,
    mapping: CONFIGURATION,
    provider: NONE,
    default_asset_action: NONE,
  },
  directory_states: { last_error: kept("It has the directory's own words until the next run."), position: NONE },
  file_mappings: {
    source: CONFIGURATION,
    columns: CONFIGURATION,
    statuses: CONFIGURATION,
    date_order: CONFIGURATION,
    encoding: CONFIGURATION,
    sheet: CONFIGURATION,
  },
  scim_mappings: { mapping: CONFIGURATION },
  sightings: { source: CONFIGURATION },
  staged_rows: { rows: kept('They are encrypted, and deleted when their import or sync ends.') },
  stripe_customers: {
    id: kept("They are Stripe's ids and states, without names."),
    subscriptions: kept("They are Stripe's ids and states, without names."),
  },
  stripe_events: { id: NONE },
  stripe_settings: { customer_attribute: CONFIGURATION, webhook_secret: NONE },
  sync_entries: deletedBy('user_id'),
};
