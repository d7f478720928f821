import type { AccountState } from '@tenure/connectors/contract';
import type { IdentityType } from '@tenure/lifecycle/contract';
import { schema } from '@tenure/platform/http';
import { STATES, type ParameterValues, type State } from '@tenure/rules';

/** The whole desired state of one person's account in one application. */
export interface ProvisioningCommand {
  id: string;
  tenant_id: string;
  user: { id: string; external_id: string | null; email: string | null; display_name: string | null };
  /** The built-in state. `pending` asks for a disabled account to be made ahead of a start date. */
  user_state: State;
  identity_type: IdentityType;
  application_id: string;
  /** The identity's revision. Whoever keeps the highest for each account is right, whatever the order of delivery. */
  sequence: number;
  account: AccountState;
  entitlements: {
    id: string;
    name: string;
    external_id: string | null;
    /** From a parameterised role. Where several roles give it, these are the first of the sets. */
    parameters?: ParameterValues;
    parameter_sets?: ParameterValues[];
  }[];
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
  identity_type: schema.choice(['person', 'service_account', 'agent']),
  application_id: schema.id,
  sequence: schema.integer,
  account: schema.choice(['enabled', 'disabled', 'deleted']),
  entitlements: schema.list(
    schema.object(
      {
        id: schema.id,
        name: schema.text,
        external_id: optionalText,
        parameters: schema.json,
        parameter_sets: schema.list(schema.json),
      },
      ['parameters', 'parameter_sets'],
    ),
  ),
  added: schema.list(schema.id),
  removed: schema.list(schema.id),
  lifecycle_event_id: schema.orNull(schema.id),
  created_at: schema.time,
});
