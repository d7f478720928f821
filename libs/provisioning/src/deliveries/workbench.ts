import {
  heldIds,
  observe,
  type Account,
  type Situation,
  type Target,
  type TargetGroup,
  type Wanted,
} from '@tenure/accounts';
import type { Found, Subject } from '@tenure/connectors/contract';
import { isoTime, present, unique } from '@tenure/platform/runtime';
import type { ConnectorState } from '../connectors/connector.resource';
import { deniableFrom, observationOf } from '../inventory/observations';
import type { Attempt, Edit } from './attempt';
import type { Loaded, TargetSession } from './target-session';

/** A lagging target denies an account that it may still have. */
export class TooEarly extends Error {
  constructor(readonly until: number) {
    super('The target has yet to catch up with the last write.');
  }
}

/** One attempt's view of one person's accounts: as the inventory had them, with what the attempt has read and written since. */
export class Workbench {
  readonly subject: Subject;
  readonly state: ConnectorState;
  target: Target;
  inDoubt = false;
  fixing: string[] = [];
  private readonly own: Map<string, Account>;
  private readonly found = new Map<string, Found>();
  private hasAllGroups = false;

  constructor(
    readonly session: TargetSession,
    readonly attempt: Attempt,
    readonly wanted: Wanted,
    { state, target, accounts }: Loaded,
  ) {
    const { name, variables } = attempt.goal;
    const enabled = attempt.goal.state === 'enabled';
    this.subject = { name, values: wanted.values, variables, enabled, hasLeft: wanted.standing === 'left' };
    [this.state, this.target] = [state, target];
    this.own = new Map(accounts.map((account) => [account.id, account]));
  }

  get accounts(): Account[] {
    return [...this.own.values()];
  }

  get situation(): Situation {
    const { granted_ids, applied_at, purpose } = this.attempt.delivery;
    const mayBeStale = this.target.abilities.lag > 0 && applied_at === null && purpose === 'change';
    const { wanted, accounts, inDoubt, fixing } = this;
    return { wanted, accounts, inDoubt, grantedIds: granted_ids, fixing, mayBeStale };
  }

  current({ id }: Account): Account {
    return present(this.own.get(id), "the person's account");
  }

  /** Undefined if it could not be read. */
  foundOf({ id }: Account): Found | undefined {
    return this.found.get(id);
  }

  hold(account: Account, found?: Found): void {
    this.own.set(account.id, account);
    if (found !== undefined) this.found.set(account.id, found);
  }

  drop({ id }: Account): void {
    this.own.delete(id);
  }

  /** Answers the account after it. */
  edit(account: Account, kind: Edit['kind'], change: (account: Account, at: string) => Account): Account {
    const at = isoTime(Date.now());
    const before = this.own.get(account.id) ?? account;
    const after = change(before, at);
    this.attempt.edits.push({ account: before, kind, at, apply: (stored) => change(stored, at) });
    if (this.own.has(account.id)) this.own.set(account.id, after);
    return after;
  }

  /** Reads an account by its id, without its groups. Answers null if it does not exist. */
  async read(account: Account): Promise<Found | null> {
    const found = await this.session.system.get(account.targetId, this.subject);
    const believable = deniableFrom(this.own.get(account.id) ?? account, this.target.abilities.lag);
    if (found === null && !account.gone) {
      if (Date.now() < believable) throw new TooEarly(believable);
      // An API that has moved says "not found" to everything.
      await this.session.test();
    }
    if (found === null) this.found.delete(account.id);
    else this.found.set(account.id, found);
    const seen = found && observationOf(found);
    this.edit(account, 'observed', (stored, at) => observe(stored, seen, at));
    return found;
  }

  async readGroups(account: Account): Promise<void> {
    const { groups } = this.session;
    const found = this.found.get(account.id);
    if (groups === undefined || found === undefined || this.target.book.entitlements.length === 0) return;
    let asked: TargetGroup[] | undefined;
    const own = await groups.system.of(found, async () => (asked = await this.groupsInQuestion(account)));
    const seen = observationOf({ ...found, groups: own });
    this.target = await groups.learn(this.target, seen.groups ?? []);
    // A listing may meanwhile have found it in groups that were not in question.
    const unasked = ({ groupIds }: Account): TargetGroup[] =>
      (groupIds ?? [])
        .filter((id) => asked?.every((group) => group.id !== id) && this.target.book.group(id)?.gone !== true)
        .map((id) => ({ id, name: id }));
    this.edit(account, 'observed', (stored, at) =>
      observe(stored, { ...seen, groups: seen.groups && [...seen.groups, ...unasked(stored)] }, at),
    );
  }

  /** For a target that has to be asked about each group. One that the account must leave may have been made a moment ago. */
  private async groupsInQuestion(account: Account): Promise<TargetGroup[]> {
    const groups = present(this.session.groups, 'the groups');
    const { granted_ids } = this.attempt.delivery;
    const held = heldIds(this.wanted);
    const isEmptied = this.wanted.standing === 'left' || this.fixing.length > 0 || held.length === 0;
    if (!this.hasAllGroups && (isEmptied || granted_ids.some((id) => !held.includes(id))))
      this.target = await groups.refresh();
    else for (const id of this.hasAllGroups ? [] : held) this.target = await groups.lookUp(this.target, id);
    this.hasAllGroups = true;
    const { book } = this.target;
    const { groupIds, granted, adopted, leftIn } = this.current(account);
    const ids = [...(groupIds ?? []), ...granted, ...leftIn, ...book.groupIdsOf([...held, ...granted_ids, ...adopted])];
    return unique([...ids, ...(isEmptied ? book.managed : [])])
      .flatMap((id) => book.group(id) ?? [])
      .filter(({ gone }) => !gone)
      .map(({ gone, bindings, ...group }) => group);
  }
}
