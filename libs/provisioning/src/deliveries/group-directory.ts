import { setTimeout as pause } from 'node:timers/promises';
import { answersTo, type GroupBook, type Target, type TargetGroup } from '@tenure/accounts';
import type { GroupSystem } from '@tenure/connectors/contract';
import { cannot, failureOf } from '@tenure/platform/outbound';
import { Gatherer, isoTime } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import type { ConnectorRow } from '../connectors/connector.resource';
import { takeGroups, targetOf, type GroupReading } from '../inventory/target';
import type { TenantStore } from '../inventory/tenant-store';

/** Looks up and creates a target's groups, and keeps what it finds. Accounts that need a group at the same time share that work. */
export class GroupDirectory {
  private readonly resolving = new Map<string, Promise<Target>>();
  private readonly refreshes = new Gatherer<null, Target>(() => this.readAll());
  /** By key, when a creation ended without a clear answer. */
  private readonly maybeCreated = new Map<string, number>();
  /** The groups to which an account could not be added, which may have been deleted. */
  private readonly suspect = new Set<string>();

  constructor(
    private readonly store: TenantStore,
    private readonly connector: ConnectorRow,
    readonly system: GroupSystem,
  ) {}

  async learn(target: Target, groups: TargetGroup[]): Promise<Target> {
    return target.book.knows(groups) ? target : this.keep({ groups });
  }

  /** With all of the target's groups, read after this call began. */
  refresh(): Promise<Target> {
    return this.refreshes.add('', null);
  }

  /** With the groups that an entitlement stands for, if the target has any. */
  async lookUp(target: Target, entitlementId: string): Promise<Target> {
    if (target.book.groupsFor(entitlementId).length > 0) return target;
    const key = target.book.keyOf(entitlementId);
    // A target may ignore the filter, or match by prefix.
    const found = (await this.system.find(key)).filter((group) => answersTo(group, key));
    return this.keep({ groups: found });
  }

  /** The one group that a grant means, which is created if it is missing. */
  async groupFor(target: Target, entitlementId: string): Promise<{ target: Target; group: TargetGroup }> {
    const isSuspect = target.book.groupsFor(entitlementId).some(({ id }) => this.suspect.delete(id));
    let known = isSuspect ? await this.refresh() : target;
    if (known.book.groupsFor(entitlementId).length === 0) known = await this.resolve(known, entitlementId);
    return { target: known, group: onlyGroup(known.book, entitlementId) };
  }

  doubt({ id }: TargetGroup): void {
    this.suspect.add(id);
  }

  /** One at a time for each key, since two entitlements may stand for one group. */
  private resolve(target: Target, entitlementId: string): Promise<Target> {
    const key = comparable(target.book.keyOf(entitlementId));
    const resolve = async (): Promise<Target> => {
      const stored = await this.store.read((tx) => targetOf(tx, this.connector));
      await pause(Math.max((this.maybeCreated.get(key) ?? 0) + stored.abilities.lag - Date.now(), 0));
      const known = await this.lookUp(stored, entitlementId);
      if (known.book.groupsFor(entitlementId).length > 0) return known;
      const group = await this.system.create(known.book.keyOf(entitlementId)).catch((error: unknown) => {
        if (!failureOf(error).isolated) this.maybeCreated.set(key, Date.now());
        throw error;
      });
      return this.keep({ groups: [group] });
    };
    const turn = (this.resolving.get(key) ?? Promise.resolve()).then(resolve, resolve);
    this.resolving.set(key, turn);
    return turn;
  }

  private async readAll(): Promise<Target> {
    const wholeSince = isoTime(Date.now());
    const groups = await this.system.all?.();
    return this.keep(groups === undefined ? { groups: [] } : { groups, wholeSince });
  }

  private keep(reading: GroupReading): Promise<Target> {
    return this.store.write(async (author) => {
      await takeGroups(author, this.connector, reading);
      return targetOf(author.tx, this.connector);
    });
  }
}

function onlyGroup(book: GroupBook, entitlementId: string): TargetGroup {
  const [group, ...others] = book.groupsFor(entitlementId);
  if (group === undefined) throw cannot('The target gave the new group another name than the one that was asked for.');
  if (others.length > 0) throw cannot('The target has several groups of this name.');
  return group;
}
