import { DAY, type Instant } from '@tenure/platform/runtime';
import { grantKey, Person, type RuleBook } from '@tenure/rules';
import { type Link, linkTo } from '../links/link';
import { stateName } from '../timeline/states';
import type { Situation } from './situation';
import { followsAttributes, type Source } from './source';

/** One decision's view of the sources that the rules no longer give. */
export interface Parting {
  /** The person before this decision. */
  before: Person;
  links: Link[];
  situation: Situation;
  book: RuleBook;
}

export function graceOf({ originId }: Source, book: RuleBook): number {
  return book.graceDaysOf(originId ?? '') * DAY;
}

function gives(source: Source, person: Person, { book, situation }: Parting): boolean {
  return book.grants({ person, links: [] }, situation.asOf).has(grantKey(source));
}

/** When the move that cost the person the source took effect, if their history shows one. */
function lastMove(source: Source, parting: Parting): Instant | undefined {
  const { history, asOf } = parting.situation;
  const state = stateName(parting.situation);
  const last = history.findLastIndex(({ attributes }) => gives(source, new Person(attributes, state), parting));
  const move = last === -1 ? undefined : history[last + 1];
  return move && Math.min(Math.floor(move.at), asOf);
}

/** The grace period counts from the move, or from now if the rules changed. */
function lapsing(source: Source, parting: Parting): Source {
  const { before, situation, book } = parting;
  if (source.lapsesAt !== null) {
    if (source.movedAt === undefined || !situation.rewritten) return source;
    const movedAt = lastMove(source, parting) ?? source.movedAt;
    return { ...source, movedAt, lapsesAt: source.lapsesAt + movedAt - source.movedAt };
  }
  if (!gives(source, before, parting)) {
    // Only the change's own operation may start this removal, so that no mover or timer takes it past the brake.
    return situation.releases.includes(source.id)
      ? { ...source, lapsesAt: situation.asOf + graceOf(source, book) }
      : source;
  }
  const moved = lastMove(source, parting);
  if (moved === undefined && situation.undoing) return { ...source, lapsesAt: situation.asOf };
  const movedAt = moved ?? Math.min(situation.effectiveAt, situation.asOf);
  return { ...source, movedAt, lapsesAt: movedAt + graceOf(source, book) };
}

/** What is left for now of a source that the rules no longer give. */
export function remainderOf(source: Source, parting: Parting): Source[] {
  if (followsAttributes(source)) return [lapsing(source, parting)];
  // If the role is still assigned, it is the role that changed, and that removal waits for the brake.
  const waits = source.type === 'role' && linkTo(parting.links, 'role', source.originId) !== undefined;
  return waits && !parting.situation.releases.includes(source.id) ? [source] : [];
}
