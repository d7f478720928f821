import type { HrEvent, IdentityCommand } from './identity.commands';
import type { Identity } from './identity';

// These texts are hashed and stored, so they must never change.

export function emailKey(email: string): string {
  return email.normalize('NFC').toLowerCase();
}

export function emailClaim(email: string): string {
  return `email ${emailKey(email)}`;
}

export function externalIdClaim(externalId: string): string {
  return `external-id ${externalId}`;
}

export function hrEventClaim({ source, id }: Pick<HrEvent, 'source' | 'id'>): string {
  return `hr-event ${JSON.stringify([source, id])}`;
}

function claimsFor(externalId?: string | null, email?: string | null): string[] {
  return [...(externalId ? [externalIdClaim(externalId)] : []), ...(email ? [emailClaim(email)] : [])];
}

export function claimsHeldBy({ externalId, profile }: Identity): string[] {
  return claimsFor(externalId, profile.email);
}

/** Addresses that the person does not have, but would if a fact fell due or were withdrawn. */
export function claimsOpenTo({ facts, profile }: Identity): string[] {
  return facts.flatMap(({ profile: { email } }) => (email && email !== profile.email ? emailClaim(email) : []));
}

export function claimsNamedBy(command: IdentityCommand): string[] {
  if (command.type === 'hr-event') {
    const { source, id, replaces, personId, profile } = command.event;
    return [id, replaces]
      .flatMap((named) => (named === null ? [] : hrEventClaim({ source, id: named })))
      .concat(claimsFor(personId, profile.email));
  }
  return 'profile' in command ? claimsFor(command.externalId, command.profile.email) : [];
}

/** Of the events that an operation took in. An undo frees them, so that a mended file can be imported again. */
export function claimsMadeIn(operationId: string, { facts }: Identity): string[] {
  return facts.flatMap((fact) =>
    fact.operationId === operationId && fact.feed !== null ? hrEventClaim({ source: fact.feed, id: fact.id }) : [],
  );
}
