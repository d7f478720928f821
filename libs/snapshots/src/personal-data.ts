import { CONFIGURATION, NONE, type PersonalData } from '@tenure/platform/database';

export const SNAPSHOTS_DATA: PersonalData = {
  access_snapshots: { snapshot_type: NONE, assignments: NONE, memberships: NONE },
  audit_checkpoints: { heads: NONE, digest: NONE, signature: NONE },
  audit_entries: { action: NONE, actor_type: NONE, actor_id: NONE, details: NONE },
  audit_sink_states: { last_error: NONE },
  audit_sinks: { name: CONFIGURATION, url: CONFIGURATION, type: NONE },
};
