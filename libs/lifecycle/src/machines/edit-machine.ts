import { type Instant, invalid, notFound, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { presentOf, settle } from '../identities/settle';
import type { World } from '../identities/world';
import type { Fact } from '../timeline/fact';
import { isDue, timelineOf } from '../timeline/timeline';
import { adminFact } from '../users/admin-fact';
import { patchOf } from '../users/edit-user';
import type { Machine } from './machine';

const EXPIRY = 'expiry';

function checkOwners(machine: Machine, before: Machine | null, world: World): void {
  for (const [field, key] of [
    ['owner_id', 'ownerId'],
    ['backup_owner_id', 'backupOwnerId'],
  ] as const) {
    const id = machine[key];
    if (id === null || id === before?.[key]) continue;
    const state = world.stateOfPerson(id);
    if (state === null) throw invalid(field, 'is not a user of this tenant');
    if (hasGone(state)) throw invalid(field, 'is someone who has left');
  }
  if (machine.backupOwnerId === machine.ownerId)
    throw invalid('backup_owner_id', 'must be someone other than the owner');
}

/** The expiry is a dated leaver. A new one corrects one that is still to come, and leaves one that has come in history. */
function expiryFacts(identity: Identity, expiresAt: Instant | null, world: World): Fact[] {
  if (expiresAt === (identity.machine?.expiresAt ?? null)) return [];
  const now = presentOf(identity, world);
  if (expiresAt !== null && expiresAt <= now) throw invalid('expires_at', 'must be in the future');
  const coming = timelineOf(identity.facts).entries.find((entry) => entry.fact.feed === EXPIRY && !isDue(entry, now));
  const details = {
    feed: EXPIRY,
    channel: 'schedule',
    actor: SYSTEM_ACTOR,
    reason: 'expired',
    ...(coming && { replaces: coming.fact.id }),
  } as const;
  if (expiresAt === null) return coming ? [adminFact(identity, 'cancel', world, details)] : [];
  return [adminFact(identity, 'leaver', world, { ...details, when: { type: 'instant', at: expiresAt } })];
}

export function createMachine(
  identity: Identity,
  { name, machine, attributes }: CommandOf<'create-machine'>,
  world: World,
): Verdict {
  checkOwners(machine, null, world);
  const joiner = adminFact(identity, 'joiner', world, {
    when: { type: 'origin' },
    profile: { displayName: name },
    attributes,
  });
  const facts = [joiner, ...expiryFacts(identity, machine.expiresAt, world)];
  return { events: [settle(identity, { channel: 'api', eventType: 'joiner', facts, machine }, world)] };
}

export function updateMachine(identity: Identity, command: CommandOf<'update-machine'>, world: World): Verdict {
  if (identity.machine === null) throw notFound('non-human identity');
  const machine = { ...identity.machine, ...command.machine };
  checkOwners(machine, identity.machine, world);
  const profile = command.name === undefined ? {} : { displayName: command.name };
  const facts = [
    adminFact(identity, 'mover', world, { profile, attributes: patchOf(identity, command) }),
    ...expiryFacts(identity, machine.expiresAt, world),
  ];
  return { events: [settle(identity, { name: 'identity.machine-changed', channel: 'api', facts, machine }, world)] };
}

/** It does nothing if the identity has had another owner since, or its owner is back. */
export function handOver(
  identity: Identity,
  { leaverId, backupId, successorId }: CommandOf<'hand-over'>,
  world: World,
): Verdict {
  const { machine } = identity;
  if (machine?.ownerId !== leaverId || !hasGone(world.stateOfPerson(leaverId))) return { events: [] };
  const ownerId =
    backupId !== null && backupId === machine.backupOwnerId && world.stateOfPerson(backupId) === 'active'
      ? backupId
      : successorId;
  if (ownerId === null) return { events: [] };
  const backupOwnerId = machine.backupOwnerId === ownerId ? null : machine.backupOwnerId;
  return {
    events: [
      settle(
        identity,
        { name: 'identity.handed-over', channel: 'schedule', machine: { ...machine, ownerId, backupOwnerId } },
        world,
      ),
    ],
  };
}
