import { forgetInOperations } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { emptyStream, type Claims, type Journal, type StreamHead } from '@tenure/platform/event-store';
import {
  DomainError,
  log,
  mapInTurns,
  newId,
  present,
  recordSpan,
  unique,
  type Actor,
  type Answer,
} from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import type { Source } from '../access/source';
import { harmOf } from '../brake/harm-of';
import { DelegatedCommands } from '../delegation/delegated-commands';
import { startsAnew } from '../departures/erase';
import { erasedBy } from '../departures/forget';
import { findSubject } from '../statements/find-subject';
import { adminsIfAmong } from '../users/admins';
import { decide, outcomeOf } from './decide';
import { evolve, newIdentity, type Identity } from './identity';
import {
  claimsHeldBy,
  claimsMadeIn,
  claimsNamedBy,
  claimsOpenTo,
  emailClaim,
  externalIdClaim,
  feedKeyClaim,
  hrEventClaim,
} from './identity-claims';
import type { CommandOf, IdentityCommand, Job, Outcome } from './identity.commands';
import { identityStreams, isDecision, type IdentityEvent } from './identity.events';
import { projectIdentities } from './identity.projection';
import { loadIdentities } from './load-identities';
import { sideEffectOn } from './side-effects';
import type { World } from './world';

const BY_HAND: IdentityCommand['type'][] = [
  'transition',
  'trigger-event',
  'process-event',
  'archive',
  'schedule',
  'reschedule',
];

interface Loaded {
  stream: StreamHead;
  /** The sources that the stored events leave them with. */
  held: Source[];
  identity: Identity;
  events: IdentityEvent[];
}

function externalIdOf(command: IdentityCommand): string | null {
  if (command.type === 'hr-event') return command.event.personId;
  return 'profile' in command ? (command.externalId ?? null) : null;
}

/** The people whom a command names as a manager or an owner. */
function peopleNamedBy(command: IdentityCommand): (string | null)[] {
  if ('machine' in command) return [command.machine.ownerId ?? null, command.machine.backupOwnerId ?? null];
  if (command.type === 'hand-over') return [command.leaverId, command.backupId];
  const fields = command.type === 'statement' ? command.statement : command;
  const manager = 'profile' in fields ? fields.profile.manager : null;
  return manager && 'id' in manager ? [manager.id] : [];
}

function absorbedIn(events: IdentityEvent[]): string | null {
  return events.filter(isDecision).find(({ data }) => data.absorbed !== undefined)?.data.absorbed ?? null;
}

/** One transaction's worth of commands: loaded in a few queries, decided in memory, written table by table. */
export class IdentityBatch {
  private readonly loaded = new Map<string, Loaded>();
  private now = 0;
  private admins: string[] = [];

  constructor(
    private readonly tx: Transaction,
    private readonly journal: Journal,
    private readonly claims: Claims,
    private readonly rules: TenantRules,
  ) {}

  async load(commands: IdentityCommand[]): Promise<void> {
    await this.claims.load(commands.flatMap(claimsNamedBy));
    const ids = commands.flatMap((command) => [...this.candidatesOf(command), ...peopleNamedBy(command)]);
    const known = await loadIdentities(this.tx, this.journal, unique(ids.filter((id) => id !== null)));
    for (const { stream, identity } of known)
      this.loaded.set(stream.id, { stream, held: identity.sources, identity, events: [] });
    await this.claims.load([...this.loaded.values()].flatMap(({ identity }) => claimsOpenTo(identity)));
    const byHand = commands.flatMap((command) =>
      BY_HAND.includes(command.type) && 'userId' in command ? (command.userId ?? []) : [],
    );
    const scheduled = [...this.loaded.values()].flatMap(({ identity }) =>
      identity.schedules.length > 0 ? identity.id : [],
    );
    this.admins = await adminsIfAmong(this.tx, [...byHand, ...scheduled]);
    this.now = Date.now();
  }

  /** A command that is refused, or that hits a fault, leaves no trace and does not fail the batch. */
  async run(job: Job): Promise<Answer<Outcome>[]> {
    const { commands, context, operationId } = job;
    const world = this.world(context.actor, operationId ?? null);
    const delegated = await DelegatedCommands.of(this.tx, context.actor);
    const answers = await mapInTurns(commands, (command) => this.answer(command, world, job, delegated));
    if (job.rehearsal !== true) await delegated?.alertRefusedLeavers(this.tx);
    return answers;
  }

  async save(): Promise<void> {
    const appends = [...this.loaded.values()].filter(({ events }) => events.length > 0);
    await this.claims.save();
    const held = appends.flatMap((entry) => (entry.events.some(isDecision) ? entry.held : []));
    const recorded = await this.journal.append(this.tx, identityStreams, appends, this.now);
    await projectIdentities(this.tx, recorded, held);
    const erasures = erasedBy(recorded.filter(isDecision));
    if (erasures.length === 0) return;
    await this.journal.keyring.destroyPersonalKeys(this.tx, erasures);
    await forgetInOperations(this.tx, erasures);
  }

  private answer(
    command: IdentityCommand,
    world: World,
    job: Job,
    delegated: DelegatedCommands | null,
  ): Answer<Outcome> {
    try {
      return { result: this.apply(command, world, job, delegated) };
    } catch (error) {
      if (error instanceof DomainError) return { refusal: error.toRefusal() };
      log.error({ err: error, command: command.type }, 'A decision failed');
      return { refusal: new DomainError('fault', 'internal_error', 'Tenure failed. Its log says why.').toRefusal() };
    }
  }

  private apply(
    command: IdentityCommand,
    world: World,
    { watch, rehearsal }: Job,
    delegated: DelegatedCommands | null,
  ): Outcome {
    const found = this.entry(this.targetOf(command) ?? newId());
    const isNamed = 'userId' in command && command.userId !== undefined;
    const target =
      found.identity.erased && !isNamed && startsAnew(command, found.identity) ? this.entry(newId()) : found;
    if (command.type === 'hr-event' && this.claims.holder(hrEventClaim(command.event)) !== null) {
      return outcomeOf(target.identity, { events: [], status: 'duplicate' });
    }

    const decided =
      delegated?.decide(target.identity, command, world, (id) => this.loaded.get(id)?.identity) ??
      decide(target.identity, command, world);
    const { events, outcome } = decided;
    const harm = watch && harmOf(decided, this.rules, watch);
    if (harm && rehearsal !== true) return { ...outcomeOf(target.identity, { events: [] }), harm, waits: true };
    const otherId = command.type === 'hr-event' ? this.replacedOf(command) : absorbedIn(events);
    if (otherId !== null && otherId !== target.identity.id) {
      delegated?.assertMayChange(otherId);
      const other = this.entry(otherId);
      this.record(other, sideEffectOn(other.identity, command, world));
    }
    const traceparent = recordSpan(
      `decide ${command.type}`,
      command.type === 'hr-event' ? command.traceparent : null,
      this.now,
      { 'tenure.tenant_id': this.tx.tenantId, 'tenure.user_id': target.identity.id },
    );
    if (traceparent !== undefined) for (const { data } of events.filter(isDecision)) data.traceparent = traceparent;
    this.record(target, events);
    if (command.type === 'hr-event') this.claims.claim(hrEventClaim(command.event), target.identity.id);
    if (command.type === 'undo')
      for (const claim of claimsMadeIn(command.operationId, target.identity)) this.claims.release(claim);
    return harm ? { ...outcome, harm } : outcome;
  }

  private record(entry: Loaded, events: IdentityEvent[]): void {
    const held = claimsHeldBy(entry.identity);
    entry.identity = events.reduce(evolve, entry.identity);
    entry.events.push(...events);
    const holds = claimsHeldBy(entry.identity);
    // A tombstone keeps all but its email address, until a new identity takes them over.
    const isKept = (claim: string): boolean =>
      holds.includes(claim) || (entry.identity.erased && !claim.startsWith(emailClaim('')));
    for (const claim of held) if (!isKept(claim)) this.claims.release(claim);
    for (const claim of holds) if (!held.includes(claim)) this.claims.claim(claim, entry.identity.id);
  }

  /** Everyone whom the command may turn out to be about. */
  private candidatesOf(command: IdentityCommand): (string | null)[] {
    const named =
      command.type === 'hr-event'
        ? [this.holderOf(command.event.personId), this.replacedOf(command)]
        : command.type === 'statement'
          ? claimsNamedBy(command).map((claim) => this.claims.holder(claim))
          : [this.holderOf(externalIdOf(command))];
    return [('userId' in command && command.userId) || null, ...named];
  }

  private replacedOf({ event: { source, replaces } }: CommandOf<'hr-event'>): string | null {
    return replaces === null ? null : this.claims.holder(hrEventClaim({ source, id: replaces }));
  }

  private targetOf(command: IdentityCommand): string | null {
    if ('userId' in command && command.userId !== undefined) return command.userId;
    if (command.type !== 'statement') return this.holderOf(externalIdOf(command));
    return findSubject(
      command.statement,
      (claim) => this.loaded.get(this.claims.holder(claim) ?? '')?.identity ?? null,
    );
  }

  private holderOf(externalId: string | null): string | null {
    return externalId === null ? null : this.claims.holder(externalIdClaim(externalId));
  }

  private living(id: string | null): Identity | null {
    const identity = id === null ? null : present(this.loaded.get(id), "the claim's holder").identity;
    return identity?.erased ? null : identity;
  }

  private entry(id: string): Loaded {
    const entry = this.loaded.get(id) ?? { stream: emptyStream(id), held: [], identity: newIdentity(id), events: [] };
    this.loaded.set(id, entry);
    return entry;
  }

  private world(actor: Actor, operationId: string | null): World {
    return {
      now: this.now,
      actor,
      operationId,
      rules: this.rules,
      newId,
      holderOfEmail: (email) => this.claims.holder(emailClaim(email)),
      holderOfKey: (feed, key) => this.living(this.claims.holder(feedKeyClaim(feed, key)))?.id ?? null,
      isLastAdmin: (id) =>
        this.admins.includes(id) &&
        this.admins.every((other) => other === id || (this.loaded.get(other)?.identity.state ?? 'active') !== 'active'),
      holderOfExternalId: (externalId) => this.living(this.holderOf(externalId)),
      stateOfPerson: (id) => {
        const identity = this.loaded.get(id)?.identity;
        return identity?.machine === null ? identity.state : null;
      },
    };
  }
}
