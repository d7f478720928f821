import { observe, type Account } from '@tenure/accounts';
import type { Author } from '@tenure/platform/event-store';
import type { ConnectorRow } from '../connectors/connector.resource';
import { Sighting } from '../inventory/account-rows';
import { saveAccounts, type AccountChange } from '../inventory/account.events';
import { accountsById, accountsWithIds } from '../inventory/accounts.queries';
import type { Edit } from './attempt';

export interface Recorded {
  changes: AccountChange[];
  /** The owners of accounts whose reading a later one has overtaken. That one may have said nothing of their groups. */
  overtaken: Set<string | null>;
}

/** Applies what attempts have read and written to the inventory as it now is. The caller holds the accounts' lock. */
export async function recordEdits(author: Author, connector: ConnectorRow, edits: Edit[]): Promise<Recorded> {
  const overtaken: Recorded['overtaken'] = new Set();
  if (edits.length === 0) return { changes: [], overtaken };
  const { tx } = author;
  const made = edits.filter(({ kind }) => kind === 'created').map(({ account }) => account);
  const stored = [
    ...(await accountsById(
      tx,
      edits.map(({ account }) => account.id),
    )),
    ...(await accountsWithIds(
      tx,
      connector.id,
      made.map(({ targetId }) => targetId),
    )),
  ];
  const changes = new Map(stored.map((before): [string, AccountChange] => [before.id, { before, after: before }]));
  const renumbered = new Map<string, string>();
  for (const account of made) {
    // A listing may have found the new account first, or the target has used the id of one that is gone.
    const same = stored.filter(({ targetId, place }) => targetId === account.targetId && place === account.place);
    const earlier = same.find(({ erased }) => !erased);
    const id = earlier?.id ?? account.id;
    for (const old of same.filter(({ erased }) => erased))
      changes.set(old.id, { before: old, after: observe(old, null, account.observedAt) });
    renumbered.set(account.id, id);
    changes.set(id, { before: earlier ?? null, after: { ...account, id } });
  }
  const sightings = new Map<string, string>();
  const applies = (edit: Edit, account: Account): boolean =>
    edit.kind === 'observed' ? account.observedAt <= edit.at : account.userId === edit.account.userId;
  for (const edit of edits) {
    const change = changes.get(renumbered.get(edit.account.id) ?? edit.account.id);
    if (change === undefined) continue;
    if (applies(edit, change.after)) change.after = edit.apply(change.after);
    else if (edit.kind === 'observed') overtaken.add(change.after.userId);
    if (edit.kind === 'observed') sightings.set(change.after.id, edit.at);
  }
  await tx.upsert(
    Sighting,
    [...sightings].map(([id, read_at]) => ({ id, read_at })),
  );
  if (made.length > 0)
    await tx.sql(
      'UPDATE connector_states SET lists_before_creating = false, account_count = account_count + $3 WHERE id = $1 AND place = $2',
      [connector.id, made[0]?.place, made.length],
    );
  return { changes: await saveAccounts(author, [...changes.values()]), overtaken };
}
