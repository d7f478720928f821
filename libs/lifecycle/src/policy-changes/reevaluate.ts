import type { Identity } from '../identities/identity';
import type { Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';

/** Records nothing for someone whom the present rules leave as they are. */
export function reevaluate(identity: Identity, world: World): Verdict {
  const decision = settle(identity, { name: 'identity.reevaluated', channel: 'api' }, world);
  return { events: JSON.stringify(decision.data.sources) === JSON.stringify(identity.sources) ? [] : [decision] };
}
