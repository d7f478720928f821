import { comparable, compareText } from '@tenure/rules';
import { NO_LINK, type Account, type AccountDetails, type Signature } from './account';

/** The account before it is linked to this person. It keeps what Tenure granted it only if it was theirs before. */
export function handedTo(account: Account, userId: string, namedFrom: AccountDetails['namedFrom']): Account {
  const wasTheirs = account.candidates.some((each) => each.userId === userId && each.reasons.includes('was_linked'));
  if (wasTheirs || account.userId === userId) return { ...account, candidates: [], customKeys: [], settled: true };
  return { ...account, ...NO_LINK, details: { ...account.details, namedFrom, written: {} } };
}

function suspectsOf({ userId, candidates }: Account): string[] {
  return [...(userId === null ? [] : [userId]), ...candidates.map((candidate) => candidate.userId)];
}

function rulingOut(account: Account, userIds: string[], signature: Signature): Account['ruledOut'] {
  return [...account.ruledOut, ...userIds.map((userId) => ({ ...signature, userId }))];
}

/** An admin's word that it is this person's, and so no other candidate's. */
export function link(
  account: Account,
  userId: string,
  namedFrom: AccountDetails['namedFrom'],
  decided: Signature,
): Account {
  const handed = handedTo(account, userId, namedFrom);
  return {
    ...handed,
    match: 'linked',
    userId,
    matchedBy: 'admin',
    reasons: account.candidates.find((each) => each.userId === userId)?.reasons ?? account.reasons,
    settled: true,
    decided,
    ruledOut: rulingOut(account, suspectsOf(account), decided).filter((ruling) => ruling.userId !== userId),
    details: { ...handed.details, note: null },
  };
}

/** An admin's word that it is neither its owner's nor any candidate's. With nobody to rule out, it ends an ignoring. */
export function unlink(account: Account, decided: Signature): Account {
  const suspects = suspectsOf(account);
  const staysIgnored = account.match === 'ignored' && suspects.length > 0;
  return {
    ...account,
    ...NO_LINK,
    match: staysIgnored ? 'ignored' : 'unmatched',
    decided,
    ruledOut: rulingOut(account, suspects, decided),
    details: { ...account.details, note: staysIgnored ? account.details.note : null },
  };
}

/**
 * Tenure never writes to it again. Ignoring a doubtful account rules its candidates out. Ignoring a linked one does
 * not say that it is not its owner's, so it still stands in the way of their proof.
 */
export function ignore(account: Account, note: string, decided: Signature): Account {
  const { userId, match } = account;
  const isRuling = match === 'suggested';
  const kept = userId === null ? account.candidates : [{ userId, reasons: ['was_linked' as const] }];
  return {
    ...account,
    ...NO_LINK,
    match: 'ignored',
    candidates: isRuling ? [] : kept,
    decided,
    ruledOut: rulingOut(account, isRuling ? suspectsOf(account) : [], decided),
    details: account.erased ? account.details : { ...account.details, note },
  };
}

/** An account that Tenure has just made for this person. A listing may have found and matched it first. */
export function created(account: Account, userId: string, at: string): Account {
  return {
    ...account,
    ...NO_LINK,
    match: 'linked',
    userId,
    matchedBy: 'created',
    settled: true,
    primarySince: at,
    provisioned: true,
    disabledByTenure: !account.enabled,
    closedFor: account.enabled ? null : 'no_access',
    writtenAt: at,
    details: { ...account.details, namedFrom: null },
  };
}

function hasMappedName({ details: { name, namedFrom } }: Account): boolean {
  return name !== null && comparable(name) === comparable(namedFrom?.name ?? '');
}

/** Which of one person's accounts gets the mapping and the grants: the last one chosen, else the likeliest everyday one. */
export function primaryOf(accounts: Account[]): Account | undefined {
  const merits = (account: Account): number[] => [
    Number(account.enabled),
    Number(hasMappedName(account)),
    Number(account.reasons.includes('email')),
    account.reasons.length,
    -(account.details.name?.length ?? 0),
  ];
  const byMerit = (a: Account, b: Account): number => {
    const others = merits(a);
    return merits(b).reduce((order, merit, index) => order || merit - (others[index] ?? 0), 0);
  };
  return accounts
    .filter(({ gone }) => !gone)
    .sort(
      (a, b) =>
        compareText(b.primarySince ?? '', a.primarySince ?? '') || byMerit(a, b) || compareText(a.targetId, b.targetId),
    )[0];
}
