import { conflict } from '@tenure/platform/runtime';
import type { Identity } from '../identities/identity';
import { presentOf } from '../identities/settle';
import type { World } from '../identities/world';
import { checkGrowth } from '../timeline/attribute-growth';
import { receipt, type Fact, type FactKind } from '../timeline/fact';
import { isEmployed } from '../timeline/states';
import { firstJoiner, isDue, timelineOf } from '../timeline/timeline';
import { lastAdmin } from './admins';

/** An admin's change is an event of the moment at which it was made. */
export function adminFact(identity: Identity, kind: FactKind, world: World, details: Partial<Fact> = {}): Fact {
  checkGrowth(identity.facts, details.attributes ?? {});
  return {
    feed: null,
    id: world.newId(),
    kind,
    when: receipt(identity.facts, presentOf(identity, world)),
    channel: 'api',
    actor: world.actor,
    attributes: {},
    profile: {},
    reason: null,
    ...(world.operationId !== null && { operationId: world.operationId }),
    ...details,
  };
}

/** Someone who never started has their particulars from a joiner that is not in effect, so this one takes them on. */
export function adminJoiner(identity: Identity, world: World, details: Partial<Fact>): Fact {
  if ((identity.machine?.expiresAt ?? Infinity) <= presentOf(identity, world)) {
    throw conflict('expired', 'This identity has expired. Give it a later expires_at, or none, first.');
  }
  const joiner = firstJoiner(timelineOf(identity.facts));
  const started = joiner !== undefined && isDue(joiner, presentOf(identity, world));
  const particulars = started ? {} : { attributes: identity.attributes, profile: identity.profile };
  return adminFact(identity, 'joiner', world, {
    ...particulars,
    ...details,
    ...(isEmployed(identity.state) && { repeats: true }),
  });
}

export function adminLeaver(identity: Identity, world: World, details: Partial<Fact>): Fact {
  refuseOwnAccount(identity, world);
  const start = timelineOf(identity.facts).entries.findLast(({ fact }) => fact.kind === 'joiner' && fact.feed !== null);
  return adminFact(identity, 'leaver', world, {
    ...details,

    ...(start && { barsJoinersUntil: start.at }),
  });
}

/** It would end the caller's own keys, or leave the tenant without an admin. */
export function refuseOwnAccount(identity: Identity, world: World): void {
  const { actor } = world;
  if (actor.type === 'user' && actor.id === identity.id) {
    throw conflict('own_account', 'You cannot suspend or deactivate yourself. Another admin can.');
  }
  if (world.isLastAdmin(identity.id)) throw lastAdmin();
}
