import { partition } from '@tenure/platform/runtime';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { linkTo, newLink } from '../links/link';
import { isGivenByName, isInGrace } from './source';

/** Takes an entitlement away whatever gives it. Where a rule does, an exclusion keeps every rule from giving it again. */
export function withdraw(identity: Identity, { entitlementId, reason }: CommandOf<'withdraw'>, world: World): Verdict {
  const [own, sources] = partition(identity.sources, (source) => source.entitlementId === entitlementId);
  if (own.length === 0) return { events: [] };
  const exclusions = own.some((source) => !isGivenByName(source) && !isInGrace(source))
    ? [newLink({ type: 'exclusion', targetId: entitlementId, expiresAt: null }, world)]
    : [];
  const earlier = exclusions.length > 0 && linkTo(identity.links, 'exclusion', entitlementId);
  const links = [...identity.links.filter((link) => link !== earlier), ...exclusions];
  const justifications = Object.fromEntries(exclusions.map(({ id }) => [id, reason]));
  return {
    events: [
      settle(
        identity,
        { name: 'identity.access-revoked', channel: 'api', sources, links, justifications, reason },
        world,
      ),
    ],
  };
}
