import { schema } from '@tenure/platform/http';

import { type State, STATES } from '@tenure/rules';

/** The whole desired state of one person's account in one application. */
export interface ProvisioningCommand {
  id: string;
  tenant_id: string;
  user: { id: string; external_id: string | null; email: string | null; display_name: string | null };
  /** The built-in state. `pending` asks for a disabled account to be made ahead of a start date. */
  user_state: State;
  application_id: string;
  /** The identity's revision. Whoever keeps the highest for each account is right, whatever the order of delivery. */
  sequence: number;
  account: 'enabled' | 'disabled';
  entitlements: { id: string; name: string; external_id: string | null }[];
  added: string[];
  removed: string[];
  lifecycle_event_id: string | null;
  created_at: string;
}

const optionalText = schema.orNull(schema.text);

export const PROVISIONING_COMMAND = schema.object({
  id: schema.id,
  tenant_id: schema.id,
  user: schema.object({ id: schema.id, external_id: optionalText, email: optionalText, display_name: optionalText }),
  user_state: schema.choice(STATES),
  application_id: schema.id,
  sequence: schema.integer,
  account: schema.choice(['enabled', 'disabled', 'deleted']),
  entitlements: schema.list(schema.object({ id: schema.id, name: schema.text, external_id: optionalText })),
  added: schema.list(schema.id),
  removed: schema.list(schema.id),
  lifecycle_event_id: schema.orNull(schema.id),
  created_at: schema.time,
});
