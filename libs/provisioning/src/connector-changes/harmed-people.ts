import {
  harmOfRemapping,
  harmOfRemappingUnseen,
  stakeOf,
  STAKES,
  textsOf,
  type Change,
  type Wanted,
} from '@tenure/accounts';
import type { Concerned } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Json } from '@tenure/rules';
import { AccountShaper, standingOf, type Person } from '../accounts/account-shaper';
import { abilitiesOf, type ConnectorRow } from '../connectors/connector.resource';
import { deliveriesAt } from '../deliveries/queue';
import { targetOf } from '../inventory/target';
import { survey } from '../plans/survey';

/** Someone who is suspended would meet the change on their return. */
function asActive(wanted: Wanted): Wanted {
  return { ...wanted, standing: 'active' };
}

function shown(value: Json): string | null {
  return value === null ? null : textsOf(value).join(', ') || JSON.stringify(value);
}

/** Those of some people whom a connector's pending change would harm. It calls no target. */
export async function harmedPeople(tx: Transaction, connector: ConnectorRow, page: Person[]): Promise<Concerned[]> {
  const people = page.filter(({ desired }) => ['active', 'suspended'].includes(standingOf(desired)));
  const [inForce, proposed] = [new AccountShaper(connector), new AccountShaper({ ...connector, pending_change: null })];
  const changing = connector.pending_change?.kept_templates ?? {};
  const userIds = people.map(({ user_id }) => user_id);
  const deliveries = new Map((await deliveriesAt(tx, connector.id, userIds)).map((row) => [row.user_id, row]));
  const target = abilitiesOf(connector) && (await targetOf(tx, connector));
  const surveyed = target ? await survey(tx, connector, target, people) : [];
  const situations = new Map(surveyed.map(({ person, situation }) => [person.user_id, situation]));

  function changesFor(person: Person): Change[] {
    const [delivery, situation] = [deliveries.get(person.user_id), situations.get(person.user_id)];
    const kept = Object.entries(delivery?.kept_templates ?? {}).filter(([field]) => !Object.hasOwn(changing, field));
    const wanted = asActive(inForce.keeping(delivery?.kept_templates).wanted(person));
    const remapped = asActive(proposed.keeping(Object.fromEntries(kept)).wanted(person));
    if (target && situation?.accounts.some(({ gone }) => !gone)) {
      // Before a connector first enforces, its mapping is still being tried out, and the plan shows all that it would do.
      const isServed = connector.mode === 'enforce' || situation.accounts.some(({ provisioned }) => provisioned);
      return isServed ? harmOfRemapping({ ...situation, wanted }, remapped, target) : [];
    }
    const wasDelivered = (delivery?.applied_state ?? null) !== null && wanted.grants.length > 0;
    return wasDelivered ? harmOfRemappingUnseen(wanted, remapped) : [];
  }

  return people.flatMap((person) => {
    const changes = changesFor(person);
    const harm = STAKES.find((stake) => changes.some(({ field }) => stakeOf(field, proposed.naming.field) === stake));
    if (harm === undefined) return [];
    const listed = changes.map(({ field, from, to }) => ({ field, from: shown(from), to: shown(to) }));
    return { user_id: person.user_id, loses: true, harm, changes: listed };
  });
}
