import { schema } from '@tenure/platform/http';
import { STATE_ACCESS } from '@tenure/rules';
import { LifecycleConfig } from './state-machine.resource';

export const STATE = schema.object({
  id: schema.id,
  name: schema.text,
  description: schema.orNull(schema.text),
  access: schema.choice(STATE_ACCESS),
  can_sign_in: schema.flag,
  built_in: schema.flag,
});

export const TRANSITION = schema.object({ id: schema.id, from_state: schema.text, to_state: schema.text });

export const CONFIG = schema.row(LifecycleConfig, { states: schema.list(STATE), transitions: schema.list(TRANSITION) });
