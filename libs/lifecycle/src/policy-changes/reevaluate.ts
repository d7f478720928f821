import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';

/** Records nothing for someone whom the present rules leave as they are. */
export function reevaluate(identity: Identity, { releases }: CommandOf<'reevaluate'>, world: World): Verdict {
  const decision = settle(identity, { name: 'identity.reevaluated', channel: 'api', releases }, world);
  const { sources, wakeAt, accountsAhead = [] } = decision.data;
  const same =
    JSON.stringify([sources, wakeAt, accountsAhead]) ===
    JSON.stringify([identity.sources, identity.wakeAt, identity.accountsAhead]);
  return { events: same ? [] : [decision] };
}
