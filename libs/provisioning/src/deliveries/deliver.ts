import {
  afterReadBack,
  afterWrites,
  aimsOf,
  heldIds,
  isAllowed,
  lacksAccount,
  match,
  plan,
  primaryOf,
  takesAccess,
  takesName,
  withoutName,
  unwantedGroups,
  withLeaversGroups,
  writesFor,
  type Account,
} from '@tenure/accounts';
import { cannot, failureOf, RemoteError } from '@tenure/platform/outbound';
import { isoTime } from '@tenure/platform/runtime';
import { accountsBeingFixed } from '../reconciliation/discrepancies';
import { observationOf } from '../inventory/observations';
import type { Attempt, Outcome } from './attempt';
import { allOf, carryOut } from './carry-out';
import { REVOCATION } from './delivery';
import { freeName } from './free-name';
import { hasName, search } from './search';
import { concludeSearch, listingBeforeCreation } from './search-coverage';
import type { TargetSession } from './target-session';
import { TooEarly, Workbench } from './workbench';

const UNKNOWN_MEMBERSHIP = 'The removals were sent, but the target does not say who is in its groups.';

/** One attempt at one person's accounts: it reads them, makes the writes that the plan lists, and reads back what takes access away. */
class AccountDelivery {
  private readonly began = Date.now();
  private readonly mayWrite: boolean;
  private readonly removedFrom = new Set<string>();

  constructor(private readonly bench: Workbench) {
    const { session, attempt, wanted } = bench;
    this.mayWrite = attempt.delivery.purpose === 'change' && writesFor(session.connector.mode, wanted.standing);
  }

  async run(): Promise<Outcome> {
    const { bench } = this;
    const { standing } = bench.wanted;
    if (!this.mayWrite && standing !== 'left') return { type: 'withheld', why: 'mode' };
    const outcome = await (standing === 'left' || standing === 'suspended' ? this.stop() : this.serve());
    if (outcome.type !== 'done' && outcome.type !== 'awaits_listing') return outcome;
    if (outcome.type === 'awaits_listing' && standing !== 'left') return outcome;
    if (this.mayWrite) bench.attempt.applied_at = bench.attempt.delivery.applied_at ?? isoTime(Date.now());
    const checked = this.check();
    if (checked.type !== 'done') return checked;
    return outcome.type === 'done' ? { ...outcome, doubt: outcome.doubt ?? checked.doubt } : outcome;
  }

  /** The known accounts are closed first, so that neither a slow search nor one account that fails keeps another open. */
  private async stop(): Promise<Outcome> {
    const { bench } = this;
    const { delivery } = bench.attempt;
    let outcome: Outcome = { type: 'done', doubt: null };
    const close = (accounts: Account[]): Promise<void> =>
      allOf([...accounts.map((account) => () => this.read(account)), () => this.write(accounts)]);
    const searchAndClose = async (): Promise<void> => {
      const searched = await search(bench);
      for (const account of searched.linked) bench.hold(account);
      if (searched.linked.length > 0) await close(searched.linked);
      if (bench.wanted.standing !== 'left') return;
      for (const account of searched.doubtful) await bench.read(account);
      outcome = concludeSearch(bench, searched);
    };
    const searches = delivery.search_from !== null && !delivery.orphan && !bench.wanted.erased;
    const failures: unknown[] = [];
    // The target may since have given the id of an account that is gone to someone else, which an erased record cannot tell.
    await close(bench.accounts.filter(({ gone, erased }) => !(gone && erased))).catch((error: unknown) => {
      if (!failureOf(error).isolated) throw error;
      failures.push(error);
    });
    if (searches) await searchAndClose();
    if (failures.length > 0) throw failures[0];
    return outcome;
  }

  private async serve(): Promise<Outcome> {
    const { bench } = this;
    for (const account of bench.accounts.filter(({ gone }) => !gone)) await this.read(account);
    const needsName = (): boolean =>
      plan(bench.situation, bench.target).some((write) => takesName(write, bench.wanted));
    if (!needsName()) return this.write(bench.accounts).then(() => ({ type: 'done', doubt: null }));
    const listing = lacksAccount(bench.situation, bench.target) ? listingBeforeCreation(bench) : 'done';
    if (listing === 'awaited') return { type: 'awaits_listing' };
    const { linked, doubtful, others, refusal } = await search(bench);
    for (const account of linked) bench.hold(account);
    for (const account of linked) await this.read(account);
    if (lacksAccount(bench.situation, bench.target)) {
      if (doubtful.some(({ match: how, outside }) => how === 'suggested' && !outside))
        return { type: 'withheld', why: 'doubt' };
      if (listing !== 'done') return { type: 'failed', error: listing, awaitsListing: true };
      if (refusal !== null) return { type: 'failed', error: refusal };
    }
    const holder = needsName() ? others.find(({ found }) => hasName(found, bench.subject.name)) : undefined;
    const failures: unknown[] = [];
    if (holder) await freeName(bench, holder.account, holder.found).catch((error: unknown) => failures.push(error));
    // All else goes ahead, so that a name which is taken holds back no removal.
    await this.write(bench.accounts, failures.length > 0);
    if (failures.length > 0) throw failures[0];
    return { type: 'done', doubt: null };
  }

  /** An account that shows another employee number than before may have been handed to someone else. */
  private async read(account: Account): Promise<void> {
    const { bench } = this;
    const at = isoTime(Date.now());
    const found = await bench.read(account);
    const numbersOf = ({
      employeeNumber,
      externalId = null,
    }: Pick<Account['details'], 'employeeNumber'> & { externalId?: string | null }): string =>
      JSON.stringify([employeeNumber, externalId]);
    const mayBeHandedOn = account.userId !== null && account.matchedBy !== 'admin' && !account.erased;
    if (found !== null && mayBeHandedOn && (account.gone || numbersOf(found) !== numbersOf(account.details))) {
      const taken = await bench.session.take(
        bench.attempt.delivery.user_id,
        { seen: [observationOf(found)], at },
        match,
      );
      if (!taken.some(({ id, userId }) => id === account.id && userId === account.userId)) return bench.drop(account);
    }
    await bench.readGroups(account);
    if (bench.wanted.standing === 'left' && account.userId !== null)
      bench.edit(account, 'written', (stored) => withLeaversGroups(stored, bench.target));
  }

  /** @param lacksName the name that the person needs is taken */
  private async write(accounts: Account[], lacksName = false): Promise<void> {
    const { bench } = this;
    const { session, wanted, attempt } = bench;
    if (!this.mayWrite) return;
    const held = heldIds(wanted);
    for (const id of attempt.delivery.granted_ids.filter((each) => accounts.length > 0 && !held.includes(each)))
      bench.target = (await session.groups?.lookUp(bench.target, id)) ?? bench.target;
    const isInHand = (account: Account | null): boolean =>
      account === null || (accounts.some(({ id }) => id === account.id) && bench.foundOf(account) !== undefined);
    const planned = plan(bench.situation, bench.target);
    const writes = (lacksName ? withoutName(planned, wanted) : planned).filter(
      (write) => isInHand(write.account) && isAllowed(session.connector.mode, wanted.standing, write),
    );
    const removals = writes.filter(takesAccess).flatMap(({ account }) => account ?? []);
    const touched = accounts.filter(({ id }) => removals.some((account) => account.id === id));
    for (const { id } of touched) this.removedFrom.add(id);
    const aims = aimsOf(bench.situation, bench.target).filter(({ account }) => isInHand(account));
    await carryOut(bench, writes);
    for (const aim of aims) {
      const found = bench.foundOf(aim.account);
      // They were suspended or left, and came back before it could be sent.
      if (attempt.delivery.ends_sessions && aim.enabled && found)
        await session.system.endSessions?.(found, bench.subject);
      bench.edit(aim.account, 'written', (stored, at) => afterWrites(stored, aim, wanted, bench.target, at));
    }
    if (bench.target.abilities.lag > 0) return;
    for (const account of touched) if ((await bench.read(account)) !== null) await bench.readGroups(account);
  }

  /** Throws if the target still has what should be gone. */
  private check(): Outcome {
    const { bench } = this;
    const { attempt, target, situation, wanted } = bench;
    const { delivery } = attempt;
    const held = heldIds(wanted);
    const isRemoval =
      attempt.goal.state !== 'enabled' ||
      delivery.priority === REVOCATION ||
      this.removedFrom.size > 0 ||
      delivery.granted_ids.some((id) => !held.includes(id));
    if (!isRemoval) return { type: 'done', doubt: null };
    const { lag } = target.abilities;
    if (lag > 0 && this.removedFrom.size > 0 && delivery.applied_at !== null) {
      const message = 'The target accepted the change, but has yet to show it.';
      throw new RemoteError(message, { isolated: true, retryAfter: lag });
    }
    // A reading shows the target as it was up to that long ago.
    const settlesAt = (this.removedFrom.size > 0 ? Date.now() : Date.parse(delivery.commanded_at)) + lag;
    if (lag > 0 && delivery.purpose === 'change' && this.began < settlesAt)
      return { type: 'settling', until: settlesAt };

    let doubt: string | null = null;
    for (const aim of aimsOf(situation, target)) {
      const { account } = aim;
      const unwanted = unwantedGroups(aim, situation, target);
      const kept = unwanted.find((id) => account.groupIds?.includes(id));
      const isOpen = aim.enforced && !aim.enabled && account.enabled;
      if (isOpen || kept !== undefined) {
        const what = isOpen ? 'enabled' : `in "${target.book.nameOf(kept ?? '')}"`;
        if (this.mayWrite)
          throw new RemoteError(`The target accepted the change, but the account is still ${what}.`, {
            isolated: true,
          });
        doubt = `The account is ${what}.`;
      } else if (account.groupIds === null && (unwanted.length > 0 || (aim.emptied && target.book.managed.size > 0))) {
        doubt ??= UNKNOWN_MEMBERSHIP;
      }
      if (this.mayWrite) bench.edit(account, 'written', (stored) => afterReadBack(stored, wanted, target));
    }
    attempt.read_back_at = isoTime(Date.now());
    return { type: 'done', doubt };
  }
}

/** An account that is nobody's is closed like a leaver's, unless it has become someone's since it was found. */
async function holdOrphan(bench: Workbench): Promise<void> {
  const { session, attempt, subject } = bench;
  const at = isoTime(Date.now());
  const found = await session.system.get(attempt.delivery.account_id ?? '', subject);
  if (found === null) return;
  const account = (await session.take(attempt.delivery.user_id, { seen: [observationOf(found)], at }, match)).at(-1);
  if (account?.match !== 'unmatched') throw cannot('The account may belong to someone by now, so it is left as it is.');
  bench.hold(account);
}

export async function deliver(session: TargetSession, attempt: Attempt): Promise<Outcome> {
  const { delivery } = attempt;
  const loaded = await session.load(delivery.user_id);
  if (loaded === null) return { type: 'overtaken' };
  const wanted = session.shaper.keeping(delivery.kept_templates).wanted(delivery);
  const bench = new Workbench(session, attempt, wanted, loaded);
  try {
    if (delivery.orphan && session.connector.mode !== 'enforce') return { type: 'withheld', why: 'mode' };
    if (delivery.orphan) await holdOrphan(bench);
    else if (delivery.thorough) bench.fixing = await session.store.read((tx) => accountsBeingFixed(tx, delivery));
    return await new AccountDelivery(bench).run();
  } catch (error) {
    if (error instanceof TooEarly) return { type: 'settling', until: error.until };
    throw error;
  } finally {
    if (!delivery.orphan) attempt.account_id = (primaryOf(bench.accounts) ?? bench.accounts[0])?.targetId ?? null;
  }
}
