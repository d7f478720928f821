import {
  afterUpdate,
  freeingChanges,
  valuesIn,
  type Account,
  type Change,
  type Target,
  type Wanted,
} from '@tenure/accounts';
import type { Found } from '@tenure/connectors/contract';
import { cannot } from '@tenure/platform/outbound';
import { present } from '@tenure/platform/runtime';
import type { Workbench } from './workbench';

/** What frees the name of an account that is in someone's way, or null if it is not a leaver's that can do without it. */
export function changesToFree(
  holder: Account,
  name: string,
  owner: Wanted | null,
  { abilities }: Target,
): Change[] | null {
  return owner?.standing === 'left' && abilities.updates ? freeingChanges(holder, name, owner) : null;
}

/** Renames a leaver's account whose name the person needs. It throws if the name is anyone else's. */
export async function freeName(bench: Workbench, holder: Account, found: Found): Promise<void> {
  const { shaper, system } = bench.session;
  const person = holder.userId === null ? null : await bench.session.person(holder.userId);
  const owner = person?.desired ? shaper.wanted(person) : null;
  const changes = changesToFree(holder, present(found.name, "the account's name"), owner, bench.target);
  if (changes === null || person === null || owner === null) {
    throw cannot(
      holder.userId === null
        ? 'The target has an account of this name that is not linked to this person. Link it, or give one of them another name.'
        : "The target's account of this name belongs to someone else in Tenure.",
    );
  }
  const values = valuesIn(changes);
  const { field } = owner.naming;
  const name = values[field] as string;
  const subject = {
    name,
    values: { ...owner.values, ...values },
    variables: shaper.variablesOf(person),
    enabled: false,
    hasLeft: true,
  };
  await system.update(found, values, subject);
  bench.edit(holder, 'written', (stored, at) => afterUpdate(stored, changes, values, field, at));
}
