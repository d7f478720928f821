import { conflict, invalid, notFound } from '@tenure/platform/runtime';
import { type Attributes, replacingPatch } from '@tenure/rules';
import { announceWaiting } from '../identities/catch-up';
import type { Identity } from '../identities/identity';
import type { CommandOf, UserFields, Verdict } from '../identities/identity.commands';
import { isFreeEmail, settle } from '../identities/settle';
import type { World } from '../identities/world';
import { adminFact } from './admin-fact';

function duplicateExternalId(): Error {
  return conflict('duplicate_external_id', 'Another user has this external id.', 'external_id');
}

function checkProfile(identity: Identity, { profile: { email, manager } }: UserFields, world: World): void {
  if (email && !isFreeEmail(identity, email, world)) {
    throw conflict('duplicate_email', 'Another user has this email address.', 'email');
  }
  if (manager && 'id' in manager) {
    if (manager.id === identity.id) throw invalid('manager_id', 'must be someone else');
    if (world.stateOfPerson(manager.id) === null) throw invalid('manager_id', 'is not a user of this tenant');
  }
}

export function patchOf(identity: Identity, { attributes = {} }: Pick<UserFields, 'attributes'>): Attributes {
  return attributes ?? replacingPatch(identity.attributes, {});
}

/** @param identity a new one, or the one that has the external id, whose waiting movers and leavers then apply */
export function createUser(identity: Identity, fields: UserFields, world: World): Verdict {
  if (identity.state !== null) throw duplicateExternalId();
  checkProfile(identity, fields, world);
  const details = { when: { type: 'origin' } as const, profile: fields.profile, attributes: patchOf(identity, fields) };
  const facts = [adminFact(identity, 'joiner', world, details)];
  const joined = settle(identity, { channel: 'api', eventType: 'joiner', facts, externalId: fields.externalId }, world);
  return { events: [joined, ...announceWaiting(identity, joined, world)] };
}

export function updateUser(identity: Identity, fields: CommandOf<'update'>, world: World): Verdict {
  if (identity.machine !== null) throw notFound('user');
  checkProfile(identity, fields, world);
  const { externalId } = fields;
  const other = externalId && externalId !== identity.externalId ? world.holderOfExternalId(externalId) : null;
  if (other !== null && other.state !== null) throw duplicateExternalId();
  // A leaver that waited for someone with this external id has now found them.
  const waiting = other?.facts ?? [];
  const facts = [
    ...waiting,
    adminFact(identity, 'mover', world, { profile: fields.profile, attributes: patchOf(identity, fields) }),
  ];
  const cause = {
    facts,
    externalId,
    marks: other ? { absorbed: other.id } : {},
    always: 'mover' in fields,
    ...fields.mover,
  };
  return { events: [settle(identity, { channel: 'api', ...cause }, world)] };
}
