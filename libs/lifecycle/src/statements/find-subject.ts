import type { Identity } from '../identities/identity';
import { claimsToFind } from '../identities/identity-claims';
import { isReleasedBy } from '../timeline/feeds';
import { timelineOf } from '../timeline/timeline';
import { isLinked, type Statement } from './statement';

/** Whom a statement is about. Someone whom its feed knows under another key is someone else. */
export function findSubject(statement: Statement, holderOf: (claim: string) => Identity | null): string | null {
  const [byKey, byExternalId, byEmail] = claimsToFind(statement).map((claim) =>
    claim === null ? null : holderOf(claim),
  );
  const isOpen = (identity: Identity | null | undefined): identity is Identity =>
    !!identity && (statement.record === undefined || !isLinked(identity, statement.feed));
  if (byKey) return byKey.id;
  if (isOpen(byExternalId) && byExternalId.state !== null) return byExternalId.id;
  if (
    byEmail &&
    statement.powers.matchByEmail &&
    (statement.externalId ?? byEmail.externalId) === (byEmail.externalId ?? statement.externalId ?? null)
  ) {
    // Someone who has been hired anew may have a new account.
    if (isReleasedBy(statement.feed, timelineOf(byEmail.facts), byEmail.asOf) || !isLinked(byEmail, statement.feed))
      return byEmail.id;
  }
  return isOpen(byExternalId) ? byExternalId.id : null;
}
