import { raiseAlert } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { conflict, DomainError, forbidden, invalid, notFound, type Actor } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { decide, type Decided } from '../identities/decide';
import type { Identity } from '../identities/identity';
import type { IdentityCommand } from '../identities/identity.commands';
import type { World } from '../identities/world';
import { isEmployed } from '../timeline/states';
import { reaches } from './authority';
import { assertMayChange, loadDelegate, ROLE_HOLDERS, superiorsOf, type Delegate, type Superiors } from './delegate';

/** These carry out a rule, a review or a reading, which apply to everyone alike. Any other command is checked. */
const IMPERSONAL: IdentityCommand['type'][] = ['reevaluate', 'wake', 'adopt', 'unadopt', 'withdraw', 'hand-over'];

/**
 * Decides the commands of someone who acts in a delegated role. It stands at the decider, so that it holds for a single
 * request, a bulk operation and an import alike, and judges each person as they are at the moment of the change.
 */
export class DelegatedCommands {
  private readonly refusedLeavers = new Set<string>();

  private constructor(
    private readonly delegate: Delegate,
    private readonly superiors: Superiors,
    private readonly holdsRole: boolean,
  ) {}

  /** Null for an actor whose role is not delegated. */
  static async of(tx: Transaction, { id, role }: Actor): Promise<DelegatedCommands | null> {
    if (id === null || role === undefined) return null;
    const delegate = await loadDelegate(tx, id, role);
    const held = await tx.count(`${ROLE_HOLDERS} WHERE user_id = $1 AND role = $2`, [id, role]);
    return new DelegatedCommands(delegate, await superiorsOf(tx, delegate), held > 0);
  }

  /** @param known finds the people whom the command names */
  decide(
    before: Identity,
    command: IdentityCommand,
    world: World,
    known: (id: string) => Identity | undefined,
  ): Decided {
    if (IMPERSONAL.includes(command.type)) return decide(before, command, world);
    if (!this.holdsRole) throw forbidden('role_ended', 'Whoever asked for this no longer has the role to do it.');
    if ('userId' in command && !this.reaches(before)) throw notFound('user');
    this.checkApplication(before, command, world);
    this.checkManager(command, known);
    const decided = this.withoutOtherApplications(() => decide(before, command, world));
    // A roster may well list an admin. Only a row that would change them is refused.
    if (decided.outcome.eventId !== null) this.assertMayDecide(command, decided);
    // A role ends with a leaver, so it comes back if that leaver is withdrawn.
    const { breaks } = decided.identity;
    if (breaks !== before.breaks && breaks === this.superiors.get(before.id)?.breaks)
      throw forbidden('beyond_own_permissions', 'This would give them back a role with more than yours. Ask an admin.');
    if (!this.reaches(decided.identity) || (before.state !== null && !this.reaches(before)))
      throw forbidden('beyond_limit', 'This person would be outside the people whom your role covers. Ask an admin.');
    return decided;
  }

  assertMayChange(id: string): void {
    assertMayChange(this.delegate, this.superiors, id);
  }

  /** Nobody may be watching a feed's errors, so an admin has to hear of each leaver whom this role could not let go. */
  async alertRefusedLeavers(tx: Transaction): Promise<void> {
    const message = 'HR says that this person leaves, but its role may not change them. Deactivate them yourself.';
    for (const user_id of this.refusedLeavers) await raiseAlert(tx, { kind: 'leaver_refused', message, user_id });
  }

  private assertMayDecide({ type }: IdentityCommand, { caughtUp: before, identity: after }: Decided): void {
    try {
      this.assertMayChange(before.id);
    } catch (error) {
      const leaves =
        isEmployed(before.state) &&
        (hasGone(after.state) || (after.next?.type === 'leaver' && after.next.at !== before.next?.at));
      if (leaves && (type === 'statement' || type === 'hr-event')) this.refusedLeavers.add(before.id);
      throw error;
    }
  }

  private reaches({ machine, attributes }: Identity): boolean {
    return reaches(this.delegate.authority, { isPerson: machine === null, attributes });
  }

  private checkApplication({ sources }: Identity, command: IdentityCommand, { rules }: World): void {
    const { applicationIds } = this.delegate;
    if (applicationIds === null) return;
    if (command.type !== 'grant' && command.type !== 'revoke')
      throw forbidden('beyond_limit', 'Your role is limited to some applications, and this concerns them all.');
    const entitlementId =
      command.type === 'grant'
        ? command.entitlementId
        : sources.find(({ id }) => id === command.assignmentId)?.entitlementId;
    if (!applicationIds.includes(rules.entitlements.get(entitlementId ?? '')?.application_id ?? ''))
      throw notFound('entitlement', 'entitlement_id');
  }

  /** A manager sees a report's access and approves their requests. */
  private checkManager(command: IdentityCommand, known: (id: string) => Identity | undefined): void {
    const manager = 'profile' in command ? command.profile.manager : null;
    if (this.delegate.authority.conditions === null || !manager || !('id' in manager)) return;
    if (manager.id === this.delegate.userId)
      throw forbidden('own_account', 'Your role does not let you make yourself a manager.');
    const named = known(manager.id);
    if (named === undefined || !this.reaches(named)) throw invalid('manager_id', 'is not a user of this tenant');
  }

  /** The refusal of a conflict names both entitlements. */
  private withoutOtherApplications(work: () => Decided): Decided {
    try {
      return work();
    } catch (error) {
      if (this.delegate.applicationIds !== null && error instanceof DomainError && error.code === 'sod_conflict')
        throw conflict('sod_conflict', 'This conflicts with other access that they hold.');
      throw error;
    }
  }
}
