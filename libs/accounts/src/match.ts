import { isSame, KEY_KINDS, NO_LINK, type Account, type Candidate, type KeyKind, type Reason } from './account';
import { handedTo } from './decisions';
import { idKey, likenessProbesOf, probesOf, textsOf, type Probe } from './keys';

/** The tenant's people, as one connector's keys find them. */
export interface People {
  /** The attributes that an admin has made keys. */
  customKeys: string[];
  holders(key: string): readonly string[];
  /** An erased person has no keys left, so what was once suspected of them stays. */
  isErased(userId: string): boolean;
  /** No edit of a connector's keys may clear a leaver, so what pointed to them stays too. */
  hasLeft(userId: string): boolean;
  namedFrom(userId: string): Account['details']['namedFrom'];
}

interface Pointer {
  reason: Reason;
  holders: string[];
}

function pointersOf(probes: Probe[], { ruledOut }: Account, people: People): Pointer[] {
  const isPossible = (holder: string): boolean => !ruledOut.some(({ userId }) => userId === holder);
  return probes
    .map(({ reason, key }) => ({ reason, holders: people.holders(key).filter(isPossible) }))
    .filter(({ holders }) => holders.length > 0);
}

function candidatesIn(pointers: Pointer[]): Candidate[] {
  const reasons = new Map<string, Set<Reason>>();
  for (const { reason, holders } of pointers)
    for (const holder of holders) reasons.set(holder, (reasons.get(holder) ?? new Set()).add(reason));
  return [...reasons.keys()].sort().map((userId) => ({ userId, reasons: [...(reasons.get(userId) ?? [])] }));
}

/** The people whom the account's numbers name instead of this one, or null if no number speaks against them. */
function numberAgainst({ details }: Account, userId: string, people: People): string[] | null {
  const written = Object.values(details.written).flatMap(textsOf);
  const holdersOf = (number: string | null): (readonly string[])[] =>
    textsOf(number).flatMap((text) => (written.includes(text) ? [] : [people.holders(idKey(text))]));
  const numbers = [...holdersOf(details.employeeNumber), ...holdersOf(details.externalId).filter((ids) => ids.length)];
  const against = numbers.filter((holders) => !holders.includes(userId));
  return against.length === 0 ? null : against.flat();
}

/** What keeps the account from being linked to a candidate by itself. */
function doubtsAbout(account: Account, { userId, reasons }: Candidate, people: People): Reason[] {
  const isNew = account.userId !== userId;
  const hasNumber = reasons.includes('employee_number') || reasons.includes('external_id');
  const doubts: [Reason, boolean][] = [
    ['other_employee_number', numberAgainst(account, userId, people) !== null],
    ['disabled', isNew && !account.enabled && !account.disabledByTenure && !hasNumber],
    ['outside_scope', isNew && account.outside],
  ];
  return doubts.filter(([, holds]) => holds).map(([reason]) => reason);
}

/** Whether a link stands without being worked out again. */
function stays(account: Account, people: People): boolean {
  const { userId, matchedBy, settled } = account;
  if (userId === null) return false;
  if (matchedBy === 'admin') return true;
  const others = numberAgainst(account, userId, people);
  if (matchedBy === 'created' || matchedBy === 'delivery') return others === null || others.length === 0;
  return settled && others === null;
}

function isKey(reason: Reason): reason is KeyKind {
  return KEY_KINDS.some((kind) => kind === reason);
}

function linked(account: Account, { userId, reasons }: Candidate, people: People): Account {
  const link = { match: 'linked', userId, matchedBy: reasons.find(isKey) ?? null, reasons } as const;
  if (account.userId === userId) return { ...account, ...link };
  return { ...handedTo(account, userId, people.namedFrom(userId)), ...link };
}

/** The candidates that the keys may no longer show: leavers, people who have been erased, and an earlier owner. */
function remembered({ candidates, userId: owner, settled }: Account, people: People): Pointer[] {
  const kept = candidates.flatMap(({ userId, reasons }): Pointer[] => {
    const reason = reasons.includes('was_linked') ? 'was_linked' : reasons[0];
    if (reason === undefined) return [];
    const stays = reason === 'was_linked' || people.isErased(userId) || (people.hasLeft(userId) && isKey(reason));
    return stays ? [{ reason, holders: [userId] }] : [];
  });
  const wasTheirs = owner !== null && (settled || people.hasLeft(owner));
  return wasTheirs ? [...kept, { reason: 'was_linked', holders: [owner] }] : kept;
}

function rematched(account: Account, people: People): Account {
  const byKeys = pointersOf(probesOf(account.details, people.customKeys), account, people);
  const pointers = [...byKeys, ...remembered(account, people)];
  const agreed = candidatesIn(byKeys).filter(({ userId }) => pointers.every(({ holders }) => holders.includes(userId)));
  const [only] = agreed;
  const isClear = only !== undefined && agreed.length === 1 && doubtsAbout(account, only, people).length === 0;
  if (isClear && account.decided === null) return linked(account, only, people);

  const isIgnored = account.match === 'ignored';
  const alike = isIgnored ? [] : pointersOf(likenessProbesOf(account.details), account, people);
  const candidates = candidatesIn([...pointers, ...alike]).map((candidate) => ({
    userId: candidate.userId,
    reasons: [...candidate.reasons, ...doubtsAbout(account, candidate, people)],
  }));
  const match = candidates.length > 0 ? 'suggested' : 'unmatched';
  // What Tenure has granted is kept, in case an admin confirms the link.
  const { provisioned, granted, parameters, adopted } = account;
  const earlier = { provisioned, granted, parameters, adopted };
  return {
    ...account,
    ...NO_LINK,
    ...earlier,
    match: isIgnored ? 'ignored' : match,
    candidates,
    customKeys: people.customKeys,
  };
}

/**
 * Whose an account is. It is linked when all its keys that point to anyone agree on one person, and nothing speaks
 * against that. Answers the same object if nothing changes.
 */
export function match(account: Account, people: People): Account {
  if (account.erased || account.gone || stays(account, people)) return account;
  const next = rematched(account, people);
  return isSame(next, account) ? account : next;
}
