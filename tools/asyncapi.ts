import { jsonSchemaOf } from '@tenure/platform/http';
import { HrEventInput } from '../libs/intake/src/hr-events/read-hr-event';
import { PROVISIONING_COMMAND } from '../libs/provisioning/src/commands/provisioning-command';
import { ResultInput } from '../libs/provisioning/src/results/take-results';

/** OpenAPI's dialect says `nullable` and `example`, which JSON Schema does not know. */
function plain(schema) {
  return JSON.parse(JSON.stringify(schema), (_, value) => {
    if (typeof value?.type !== 'string') return value;
    const { nullable, example, ...rest } = value;
    return { ...rest, ...(nullable && { type: [value.type, 'null'] }), ...(example && { examples: [example] }) };
  });
}

const texts = (...names) => ({
  type: 'object',
  properties: Object.fromEntries(names.map((name) => [name, { type: 'string' }])),
  required: names,
});
const DEAD = {
  headers: texts('reason', 'code', 'original_topic', 'original_partition', 'original_offset'),
  description: 'The record as it came.',
};

const TOPICS = {
  'hr-events': [
    'receive',
    'Joiners, movers and leavers, keyed by person_id. Plain JSON, or a CloudEvent with this as its data.',
    { payload: plain(jsonSchemaOf(HrEventInput)) },
  ],
  'hr-events.dead': ['send', 'HR events that could not be used.', DEAD],
  'provisioning-commands': [
    'send',
    "An account's whole desired state, keyed by user id, at least once. Keep the highest sequence.",
    {
      payload: plain(PROVISIONING_COMMAND),
      headers: texts('ce_specversion', 'ce_id', 'ce_source', 'ce_type', 'ce_subject', 'ce_time'),
    },
  ],
  'provisioning-results': ['receive', 'What became of a command.', { payload: plain(jsonSchemaOf(ResultInput)) }],
  'provisioning-results.dead': ['send', 'Results that could not be used.', DEAD],
};

const each = (describe) =>
  Object.fromEntries(Object.entries(TOPICS).map(([name, topic]) => [name, describe(name, ...topic)]));

export const ASYNC_API = {
  asyncapi: '3.0.0',
  info: { title: "Tenure's public topics", version: '1' },
  defaultContentType: 'application/json',
  channels: each((name, _, description, message) => ({
    address: `tenure.{tenant_id}.${name}`,
    description,
    parameters: { tenant_id: {} },
    messages: { record: message },
  })),
  operations: each((name, action) => ({ action, channel: { $ref: `#/channels/${name}` } })),
};
