import { cannot } from '@tenure/platform/outbound';
import { unique } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { onlyOne, type AccountSystem, type Found } from './account-system';
import {
  isGroup,
  type Connector,
  type DesiredAccount,
  type ObservedAccount,
  type TargetGroup,
  type TargetNotes,
} from './connector';
import { GroupCache } from './group-cache';

type Step = () => Promise<unknown> | undefined;

/** One removal that fails does not keep the others back. */
async function allOf(steps: Step[]): Promise<void> {
  const failures: unknown[] = [];
  for (const step of steps) await step()?.catch((error: unknown) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

class Stepwise {
  private readonly cache: GroupCache | undefined;

  constructor(
    private readonly system: AccountSystem,
    notes: TargetNotes,
  ) {
    this.cache = system.groups && new GroupCache(system.groups, notes);
  }

  /** What takes access away comes first, and what is only cosmetic last. */
  async apply(account: DesiredAccount): Promise<void> {
    const { system } = this;
    const existing = await this.locate(account);
    if (existing === null && !account.mayCreate) return;
    if (existing === null && account.names.length === 0) throw cannot('The mapping gives this person no account name.');
    const found = existing ?? (await system.create(account));
    await account.link(found.accountId, existing === null);
    const enabled = account.state === 'enabled';
    const disables = !enabled && (found.enabled || (found.paused === true && account.hasLeft));
    await allOf([
      () => (disables ? system.setEnabled(found, false, account) : undefined),
      () => this.setGroups(found, account, existing === null),
    ]);
    if (account.state === 'deleted') await system.delete?.(found, account);
    if (enabled && !found.enabled) await system.setEnabled(found, true, account);
    if (existing !== null && account.mayCreate) await system.update(found, account);
  }

  async read(account: DesiredAccount): Promise<ObservedAccount | null> {
    const found = await this.locate(account);
    return found && { ...found, groups: await this.groupsOf(found, account) };
  }

  private async locate(account: DesiredAccount): Promise<Found | null> {
    const known = account.accountId === null ? null : await this.system.get(account.accountId, account);
    if (known !== null) return known;
    for (const name of account.names) {
      // A target may ignore the filter, or match by prefix.
      const named = (await this.system.find(name, account)).filter(
        (found) => found.name === null || comparable(found.name) === comparable(name),
      );
      if (named.length > 0) return onlyOne(named, 'accounts');
    }
    return null;
  }

  private async groupsOf(
    found: Found,
    { hold, revoke, forbid }: DesiredAccount,
  ): Promise<TargetGroup[] | null | undefined> {
    const keys = unique([...hold.map(({ key }) => key), ...revoke, ...forbid]);
    const { cache, system } = this;
    if (keys.length === 0 || cache === undefined) return undefined;
    const groups = await system.groups?.of(found, () => cache.matching(keys, revoke));
    return groups && groups.map((group) => cache.asKnown(group, keys));
  }

  private async setGroups(found: Found, account: DesiredAccount, isNew: boolean): Promise<void> {
    const {
      cache,
      system: { groups },
    } = this;
    if (groups === undefined || cache === undefined) return;
    const { hold, revoke, forbid } = account;
    const current = isNew ? [] : await this.groupsOf(found, account);
    const isUnwanted = (group: TargetGroup): boolean =>
      [...revoke, ...forbid].some((key) => isGroup(group, key)) && !hold.some(({ key }) => isGroup(group, key));
    const candidates = current ?? (await cache.matching([...revoke, ...hold.map(({ key }) => key)], []));
    await allOf(candidates.filter(isUnwanted).map((group) => () => groups.remove(group, found, account)));
    const missing = hold.filter(
      ({ key, parameters }) => parameters !== undefined || !current?.some((group) => isGroup(group, key)),
    );
    await allOf(missing.map((held) => () => cache.using(held.key, (group) => groups.add(group, found, held, account))));
  }
}

export function stepwise(system: AccountSystem, notes: TargetNotes = {}): Connector {
  const steps = new Stepwise(system, notes);
  const endSessions = system.endSessions?.bind(system);
  return {
    test: () => system.test(),
    apply: (account) => steps.apply(account),
    read: (account) => steps.read(account),
    list: system.list?.bind(system),
    groups: system.groups?.all?.bind(system.groups),
    endSessions:
      endSessions && (async (account) => account.accountId !== null && endSessions(account.accountId, account)),
    listAssets: system.listAssets?.bind(system),
    handleAsset: system.handleAsset?.bind(system),
    close: system.close?.bind(system),
  };
}

/** For a system that lists each group's members: the groups of each member. */
export async function groupsByMember(
  groups: TargetGroup[],
  membersOf: (group: TargetGroup) => Promise<string[]>,
): Promise<Map<string, TargetGroup[]>> {
  const byMember = new Map<string, TargetGroup[]>();
  for (const group of groups)
    for (const member of await membersOf(group)) byMember.set(member, [...(byMember.get(member) ?? []), group]);
  return byMember;
}
