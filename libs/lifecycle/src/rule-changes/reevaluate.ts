import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';

/** Records nothing for someone whom the present rules leave as they are. */
export function reevaluate(identity: Identity, { releases, forGroup }: CommandOf<'reevaluate'>, world: World): Verdict {
  const decision = settle(
    identity,
    { name: forGroup ? 'identity.groups-changed' : 'identity.reevaluated', channel: 'api', releases },
    world,
  );
  const { sources, wakeAt, accountsAhead = [], withheld = [] } = decision.data;
  const same =
    decision.data.actions.length === 0 &&
    JSON.stringify([sources, wakeAt, accountsAhead, withheld]) ===
      JSON.stringify([identity.sources, identity.wakeAt, identity.accountsAhead, identity.withheld]);
  return { events: same ? [] : [decision] };
}
