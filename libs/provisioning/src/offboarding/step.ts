import { EVIDENCE_KINDS, STEP_STATUSES, type Proof } from '@tenure/accounts';
import { schema } from '@tenure/platform/http';
import type { Actor } from '@tenure/platform/runtime';
import { SECRET_KINDS, type SecretKind } from '../secrets/secret-makers';

export interface OffboardingStep extends Pick<Proof, 'evidence' | 'contradicted'> {
  type: 'account' | 'asset_transfer' | 'asset_deletion' | 'secret';
  /** The secret that the step is about. `holder_id` is the person or machine identity that it acts as. */
  secret?: { id: string; kind: SecretKind; name: string | null; holder_id: string | null; known_since: string };
  /** How many assets the step is about. */
  count?: number;
  application_id: string | null;
  application_name: string | null;
  connector_id: string | null;
  connector_name: string | null;
  /** `unconfirmed` has gone as far as Tenure can take it, and waits for someone's word. */
  status: Proof['status'];
  /** What a report on it has to name. */
  sequence: number | null;
  commanded_at: string;
  applied_at: string | null;
  read_back_at: string | null;
  searched_at: string | null;
  next_check_at: string | null;
  confirmed_at: string | null;
  confirmed_by: Actor | null;
  /** Why it is not verified. */
  error: string | null;
  /** The accounts that are linked to the leaver there, or that may be theirs. One that is enabled and was ruled not to be has the `match` `ruled_out`. */
  accounts: {
    id: string;
    name: string | null;
    match: string;
    enabled: boolean;
    gone: boolean;
    read_at: string | null;
  }[];
}

/** Something of which an offboarding's steps say nothing. */
export interface NotCovered {
  application_id: string | null;
  connector_id: string | null;
  name: string;
  reason: string;
}

const { id, text, time, flag, orNull } = schema;

export const OFFBOARDING_STEP = schema.object(
  {
    type: text,
    application_id: orNull(id),
    application_name: orNull(text),
    connector_id: orNull(id),
    connector_name: orNull(text),
    status: schema.choice(STEP_STATUSES),
    evidence: orNull(schema.choice(EVIDENCE_KINDS)),
    contradicted: flag,
    sequence: orNull(schema.integer),
    commanded_at: time,
    applied_at: orNull(time),
    read_back_at: orNull(time),
    searched_at: orNull(time),
    next_check_at: orNull(time),
    confirmed_at: orNull(time),
    confirmed_by: orNull(schema.json),
    error: orNull(text),
    accounts: schema.list(
      schema.object({ id, name: orNull(text), match: text, enabled: flag, gone: flag, read_at: orNull(time) }),
    ),
    count: schema.integer,
    secret: schema.object({
      id,
      kind: schema.choice(SECRET_KINDS),
      name: orNull(text),
      holder_id: orNull(id),
      known_since: time,
    }),
  },
  ['count', 'secret'],
);

export const NOT_COVERED = schema.object({
  application_id: orNull(id),
  connector_id: orNull(id),
  name: text,
  reason: text,
});
