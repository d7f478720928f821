import { isSame, NO_DETAILS, UNKNOWN_ACCOUNT, type Account, type AccountDetails } from '@tenure/accounts';
import type { Transaction } from '@tenure/platform/database';
import {
  emptyStream,
  latest,
  projection,
  type AuditNote,
  type Author,
  type Recorded,
  type StreamKind,
  type Upcaster,
} from '@tenure/platform/event-store';
import { ACCOUNTS_LOCK } from '../deliveries/delivery';
import { AccountKey, AccountRow, compact, expand, keyRowsOf, rowOf } from './account-rows';

const UPCASTERS = {
  'account.found': [],
  'account.updated': [],
  'account.linked': [],
  'account.unlinked': [],
  'account.ignored': [],
  'account.made-primary': [],
  'account.erased': [],
} satisfies Record<string, Upcaster[]>;

/** Each event states the whole account. Its names and addresses are sealed under the account's own key. */
interface AccountEvent {
  type: keyof typeof UPCASTERS;
  /** `notes` is what the audit log shows of it. Readings are too many for that, and stay in the events alone. */
  data: { account: Partial<Account>; notes: AuditNote[] };
  personal: Partial<AccountDetails> | null;
}

const accountStreams: StreamKind<AccountEvent> = { upcasters: UPCASTERS };
const TYPES = Object.keys(UPCASTERS) as AccountEvent['type'][];

export interface AccountChange {
  /** Null for one that is new to the inventory. */
  before: Account | null;
  after: Account;
  /** Follows from the change, unless given. */
  type?: AccountEvent['type'];
}

async function project(tx: Transaction, events: Recorded<AccountEvent>[]): Promise<void> {
  const last = latest(events);
  const accounts = last.map(({ data, personal }) => expand(data.account, personal));
  await tx.deleteAll(
    AccountKey,
    'account_id',
    last.flatMap(({ streamId, revision }) => (revision > 1 ? streamId : [])),
  );
  await tx.upsert(AccountRow, accounts.map(rowOf));
  await tx.insert(AccountKey, accounts.flatMap(keyRowsOf));
}

export const inventoryProjection = projection({
  name: 'inventory',
  kind: accountStreams,
  runs: 'append',
  lock: ACCOUNTS_LOCK,
  needsPersonal: true,
  tables: [AccountRow, AccountKey],
  apply: project,
});

function typeOf({ before, after, type }: AccountChange): AccountEvent['type'] {
  if (before === null) return 'account.found';
  if (type !== undefined) return type;
  if (before.userId === after.userId) return 'account.updated';
  return after.userId === null ? 'account.unlinked' : 'account.linked';
}

function eventOf(change: AccountChange, actor: Author['actor']): AccountEvent {
  const { details, ...clear } = change.after;
  const type = typeOf(change);
  const note = {
    action: type,
    actor,
    subjectId: clear.userId ?? change.before?.userId ?? clear.id,
    details: { account_id: clear.id, connector_id: clear.connectorId, match: clear.match, matched_by: clear.matchedBy },
  };
  return {
    type,
    data: {
      account: compact(clear, UNKNOWN_ACCOUNT),
      notes: type === 'account.found' || type === 'account.updated' ? [] : [note],
    },
    personal: clear.erased ? null : compact(details, NO_DETAILS),
  };
}

/** Appends an event for each account that has changed, and answers those changes. The caller holds the accounts' lock. */
export async function saveAccounts({ tx, journal, actor }: Author, all: AccountChange[]): Promise<AccountChange[]> {
  const changes = all.filter(({ before, after }) => !isSame(before, after));
  if (changes.length === 0) return [];
  const older = changes.flatMap(({ before }) => before?.id ?? []);
  const streams = await journal.load(tx, accountStreams, older, TYPES);
  const appends = changes.map((change) => ({
    stream: streams.get(change.after.id) ?? emptyStream<AccountEvent>(change.after.id),
    events: [eventOf(change, actor)],
  }));
  await project(tx, await journal.append(tx, accountStreams, appends, Date.now()));
  return changes;
}
