import { type Instant, instantOf, isTimeZone, startOfDay } from '@tenure/platform/runtime';
import { compareText } from '@tenure/rules';
import type { Fact, FactKind } from './fact';

export interface Entry {
  fact: Fact;
  at: number;
  /** For a correction, the instant of the event that it goes back to. Otherwise `at`. */
  firstSaidAt: number;
}

export interface Timeline {
  /** The facts that count, in the order in which they count. */
  entries: Entry[];
  withdrawn: Entry[];
}

type Placed = Omit<Entry, 'firstSaidAt'>;

const ORIGIN = Number.MIN_SAFE_INTEGER;
const RANKS: Record<FactKind, number> = {
  leaver: 0,
  joiner: 1,
  mover: 2,
  cancel: 3,
  suspension: 3,
  resumption: 3,
  archival: 3,
};

function instantFor({ when, kind }: Fact, personZone: string | null): number {
  switch (when.type) {
    case 'origin':
      return ORIGIN;
    case 'receipt':
    case 'instant':
      return when.at;
    case 'local': {
      const zone = when.zone ?? personZone ?? when.tenantZone;
      // A leaver's date is their last day, and they keep access to its end.
      return /t/i.test(when.text) ? instantOf(when.text, zone) : startOfDay(when.text, zone, kind === 'leaver' ? 1 : 0);
    }
  }
}

function inOrder(a: Placed, b: Placed): number {
  return (
    a.at - b.at ||
    RANKS[a.fact.kind] - RANKS[b.fact.kind] ||
    (a.fact.occurredAt ?? ORIGIN) - (b.fact.occurredAt ?? ORIGIN) ||
    compareText(a.fact.feed ?? '', b.fact.feed ?? '') ||
    compareText(a.fact.id, b.fact.id)
  );
}

/** A rough order tells which zone the person was in at each fact, and that zone gives the fact its instant. */
function ordered(facts: Fact[]): Placed[] {
  const rough = facts.map((fact) => ({ fact, at: instantFor(fact, null) })).sort(inOrder);
  if (facts.every(({ attributes }) => attributes.time_zone === undefined)) return rough;
  let zone: string | null = null;
  return rough
    .map(({ fact }) => {
      const given = fact.attributes.time_zone;
      if (given !== undefined) zone = typeof given === 'string' && isTimeZone(given) ? given : null;
      return { fact, at: instantFor(fact, zone) };
    })
    .sort(inOrder);
}

function isReplacedBy(fact: Fact, other: Fact): boolean {
  if (fact.feed !== other.feed) return false;
  // Of two corrections of one event, the one that occurred later stands.
  const outdated = fact.replaces === other.replaces && (other.occurredAt ?? -Infinity) > (fact.occurredAt ?? Infinity);
  return other.replaces === fact.id || outdated;
}

function firstSaidAt({ fact, at }: Placed, withdrawn: Placed[]): number {
  const replaced = withdrawn.find((other) => other.fact.feed === fact.feed && other.fact.id === fact.replaces);
  return replaced === undefined
    ? at
    : firstSaidAt(
        replaced,
        withdrawn.filter((other) => other !== replaced),
      );
}

/** Depends on the set of facts alone, never on the order in which they arrived. */
export function timelineOf(facts: Fact[]): Timeline {
  const undone = new Set(facts.flatMap(({ undoes }) => undoes ?? []));
  const isUndone = ({ operationId }: Fact): boolean => operationId !== undefined && undone.has(operationId);
  const replacing = facts.filter((fact) => fact.replaces !== undefined && !isUndone(fact));
  const gone = new Set(facts.filter((fact) => isUndone(fact) || replacing.some((other) => isReplacedBy(fact, other))));
  const withdrawn = ordered([...gone]);
  const traced = (placed: Placed): Entry => ({
    fact: placed.fact,
    at: placed.at,
    firstSaidAt: placed.fact.replaces === undefined ? placed.at : firstSaidAt(placed, withdrawn),
  });
  return {
    entries: ordered(facts.filter((fact) => fact.kind !== 'cancel' && !gone.has(fact))).map(traced),
    withdrawn: withdrawn.map(traced),
  };
}

export function isDue({ fact, at }: Entry, asOf: Instant): boolean {
  return at <= asOf || fact.when.type === 'receipt';
}

export function firstJoiner({ entries }: Timeline): Entry | undefined {
  return entries.find(({ fact }) => fact.kind === 'joiner');
}

/** The whole millisecond at which the fact took effect, or null for an undated first joiner. */
export function effectiveInstant({ at }: Entry): Instant | null {
  return at === ORIGIN ? null : Math.floor(at);
}
