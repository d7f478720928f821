import { dateShape, instantOf, present, type Instant } from '@tenure/platform/runtime';
import type { State } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import { presentOf } from '../identities/settle';
import type { World } from '../identities/world';
import { employmentAt } from '../timeline/employment';
import type { Fact, FactKind, When } from '../timeline/fact';
import { isDue, timelineOf, type Entry, type Timeline } from '../timeline/timeline';
import { adminFact } from '../users/admin-fact';
import type { Statement } from './statement';

/** The facts that one statement has led to so far, and the person's timeline with them. */
export class Draft {
  readonly facts: Fact[] = [];
  readonly warnings: string[] = [];
  readonly now: Instant;
  timeline: Timeline;

  constructor(
    readonly identity: Identity,
    readonly statement: Statement,
    private readonly world: World,
  ) {
    this.now = presentOf(identity, world);
    this.timeline = timelineOf(identity.facts);
  }

  get state(): State | null {
    return employmentAt(this.timeline, this.now).state;
  }

  isOwn({ fact }: Entry): boolean {
    return fact.feed === this.statement.feed;
  }

  isDue(entry: Entry): boolean {
    return isDue(entry, this.now);
  }

  /** The feed's own facts that count, whether it stated them or sent them as events. */
  own(...kinds: FactKind[]): Entry[] {
    return this.timeline.entries.filter(
      (entry) => this.isOwn(entry) && (kinds.length === 0 || kinds.includes(entry.fact.kind)),
    );
  }

  say(kind: FactKind, details: Partial<Fact> = {}): void {
    this.facts.push(this.factOf(kind, details));
    this.timeline = timelineOf(this.all);
  }

  /** The details of a fact with this date. */
  on(text: string): Pick<Fact, 'when' | 'dated'> {
    const when: When =
      dateShape(text) === 'instant'
        ? { type: 'instant', at: instantOf(text) }
        : { type: 'local', text, zone: null, tenantZone: this.world.rules.settings.time_zone };
    return { when, dated: true };
  }

  /** The feed's own fact of this kind and date, if it has said that before; and when such a fact takes effect. */
  find(kind: FactKind, text: string): { said: Entry | undefined; at: number } {
    const same = this.own(kind).find(({ fact: { when } }) => when.type === 'local' && when.text === text);
    if (same !== undefined) return { said: same, at: same.at };
    const fact = this.factOf(kind, this.on(text));
    const { at } = present(
      timelineOf([...this.all, fact]).entries.find((entry) => entry.fact === fact),
      'the fact',
    );
    return { said: this.own(kind).find((entry) => entry.at === at), at };
  }

  private get all(): Fact[] {
    return [...this.identity.facts, ...this.facts];
  }

  private factOf(kind: FactKind, details: Partial<Fact>): Fact {
    const { feed, channel } = this.statement;
    return adminFact({ ...this.identity, facts: this.all }, kind, this.world, {
      feed,
      channel,
      actor: { type: 'feed', id: feed },
      stated: true,
      ...details,
    });
  }
}
