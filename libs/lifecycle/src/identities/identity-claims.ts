import type { Statement } from '../statements/statement';
import type { Identity } from './identity';
import type { HrEvent, IdentityCommand } from './identity.commands';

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

export function feedKeyClaim(feed: string, key: string): string {
  return `feed-key ${JSON.stringify([feed, key])}`;
}

function claimsFor(externalId?: string | null, email?: string | null): string[] {
  return [...(externalId ? [externalIdClaim(externalId)] : []), ...(email ? [emailClaim(email)] : [])];
}

export function claimsHeldBy({ externalId, profile, records }: Identity): string[] {
  const keys = records.flatMap(({ feed, key }) => (key === null ? [] : feedKeyClaim(feed, key)));
  return [...claimsFor(externalId, profile.email), ...keys];
}

/** Addresses that the person does not have, but would if a fact fell due or were withdrawn. */
export function claimsOpenTo({ facts, profile }: Identity): string[] {
  return facts.flatMap(({ profile: { email } }) => (email && email !== profile.email ? emailClaim(email) : []));
}

/** The claims by which a statement may find its person, the surest first. */
export function claimsToFind({ feed, record, externalId, profile }: Statement): (string | null)[] {
  return [
    record?.key ? feedKeyClaim(feed, record.key) : null,
    externalId ? externalIdClaim(externalId) : null,
    profile.email ? emailClaim(profile.email) : null,
  ];
}

export function claimsNamedBy(command: IdentityCommand): string[] {
  if (command.type === 'statement') return claimsToFind(command.statement).filter((claim) => claim !== null);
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
    fact.operationId === operationId && fact.feed !== null && !fact.stated
      ? hrEventClaim({ source: fact.feed, id: fact.id })
      : [],
  );
}
