import type { Observation, TargetGroup } from '@tenure/accounts';
import type { AccountSystem, Found, Subject } from '@tenure/connectors/contract';
import { RemoteError } from '@tenure/platform/outbound';
import { isoTime, runsOf, storable } from '@tenure/platform/runtime';
import type { ConnectorRow } from '../connectors/connector.resource';
import { digestOf, stateDigestOf, type AccountRow } from './account-rows';
import { pagesOfAccounts } from './accounts.queries';
import { observationOf } from './observations';
import { Spool } from './spool';
import type { TenantStore } from './tenant-store';

export const NO_SUBJECT: Subject = { name: null, values: {}, variables: {}, enabled: false, hasLeft: false };

/** Small enough that a leaver does not wait long for the accounts' lock. */
export const BATCH = 1000;

/** So many accounts vanishing at once is likelier a lost right to read them. */
const TOO_MANY_TO_VANISH = 10;

/** A whole reading of a target, as far as it differs from the inventory. Nothing of it has been kept yet. */
export interface Listing {
  began: string;
  total: number;
  /** An account that slipped to a later page may be there twice. */
  changed: Spool<Observation>;
  /** The target's ids of the accounts that it says do not exist. */
  missing: string[];
  groups: TargetGroup[];
  /** Whether those are all of the target's groups. */
  allGroups: boolean;
}

export interface ListingOptions {
  withGroups: boolean;
  /** An admin has asked for it, and so it is believed even if every account has vanished. */
  asked: boolean;
}

type Stored = Pick<AccountRow, 'digest' | 'group_ids'>;

function isAsStored(seen: Observation, { digest, group_ids }: Stored): boolean {
  if (digest !== digestOf(seen) && digest !== stateDigestOf(seen)) return false;
  if (seen.groups === undefined) return true;
  const ids = seen.groups && [...new Set(seen.groups.map(({ id }) => id))].sort();
  return ids?.join('\n') === group_ids?.join('\n');
}

/**
 * Reads all of a target's accounts. One that the inventory has and the listing lacks is asked for by its id, since it
 * may have moved, or slipped between two pages. It throws rather than answer a part.
 */
export async function listTarget(
  store: TenantStore,
  connector: ConnectorRow,
  system: AccountSystem | undefined,
  { withGroups, asked }: ListingOptions,
): Promise<Listing> {
  if (system?.list === undefined) throw new RemoteError('This connector cannot list accounts.');
  const began = isoTime(Date.now());
  const unseen = new Map<string, Stored>();
  for await (const rows of pagesOfAccounts<Stored>(store.read, connector, { columns: 'digest, group_ids' }))
    for (const row of rows) unseen.set(row.target_id, row);
  const known = unseen.size;
  const groups = new Map((withGroups ? await system.groups?.all?.() : undefined)?.map((group) => [group.id, group]));
  const [changed, missing] = [new Spool<Observation>(BATCH), [] as string[]];
  const take = (found: Found): void => {
    const targetId = storable(found.targetId);
    const stored = unseen.get(targetId);
    unseen.delete(targetId);
    const seen = stored !== undefined && isAsStored(found, stored) ? found : observationOf(found);
    for (const group of seen.groups ?? []) if (!groups.has(group.id)) groups.set(group.id, group);
    if (seen !== found) changed.add(seen);
  };
  let total = 0;
  for await (const page of system.list(withGroups)) {
    total += page.length;
    for (const found of page) take(found);
  }
  const lookUp = async (targetId: string): Promise<void> => {
    const found = await system.get(targetId, NO_SUBJECT);
    if (found === null) return void missing.push(targetId);
    const own = withGroups ? await system.groups?.of(found, () => Promise.resolve([...groups.values()])) : undefined;
    take({ ...found, groups: own });
  };
  for (const run of runsOf([...unseen.keys()], connector.concurrency)) await Promise.all(run.map(lookUp));
  if (!asked && known >= TOO_MANY_TO_VANISH && missing.length === known)
    throw new RemoteError(`All ${known} known accounts have vanished. If that is so, start a reconciliation.`);
  const allGroups = withGroups && system.groups?.all !== undefined;
  return { began, total, changed, missing, groups: [...groups.values()], allGroups };
}
