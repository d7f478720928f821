import { onlyOne, type GroupSystem } from './account-system';
import { isGroup, type TargetGroup, type TargetNotes } from './connector';

/** With more keys than this to look up, it is cheaper to list the groups, unless they fill more pages than that. */
const MOST_LOOK_UPS = 10;
const GROUPS_IN_A_PAGE = 200;

/** A target's groups by key. Accounts that need one at the same time share its look-up, and its creation. */
export class GroupCache {
  private readonly found = new Map<string, TargetGroup[]>();
  private readonly granting = new Map<string, Promise<TargetGroup>>();
  private pages = 0;

  constructor(
    private readonly system: GroupSystem,
    private readonly notes: TargetNotes,
  ) {}

  /**
   * Every group that one of the keys means or once meant.
   * @param fresh those to look up again, since one may have been made anew under the same name
   */
  async matching(keys: string[], fresh: string[]): Promise<TargetGroup[]> {
    const unknown = keys.filter((key) => fresh.includes(key) || !this.found.get(key)?.length);
    const all = unknown.length > Math.max(MOST_LOOK_UPS, this.pages) ? await this.system.all?.() : undefined;
    if (all !== undefined) this.pages = all.length / GROUPS_IN_A_PAGE;
    for (const key of unknown) this.keep(key, all ?? (await this.system.find(key)));
    const current = keys.flatMap((key) => this.found.get(key) ?? []);
    const former = this.notes.groups?.filter(({ name }) => keys.includes(name)) ?? [];
    return [...new Map([...former, ...current].map((group) => [group.id, group])).values()];
  }

  /** Under the one of the keys that it was granted by, if it has been renamed since. */
  asKnown(group: TargetGroup, keys: string[]): TargetGroup {
    if (keys.some((key) => isGroup(group, key))) return group;
    return this.notes.groups?.find(({ id, name }) => id === group.id && keys.includes(name)) ?? group;
  }

  /** Creates it if it is missing. After a failure it is looked up again, since it may have been deleted. */
  async using(key: string, work: (group: TargetGroup) => Promise<unknown>): Promise<void> {
    const group = this.granting.get(key) ?? this.theOne(key);
    this.granting.set(key, group);
    try {
      await work(await group);
    } catch (error) {
      if (this.granting.get(key) === group) this.granting.delete(key);
      throw error;
    }
  }

  private async theOne(key: string): Promise<TargetGroup> {
    const found = this.keep(key, await this.system.find(key));
    const exact = found.filter(({ id, name }) => id === key || name === key);
    const group = onlyOne(exact.length > 0 ? exact : found, 'groups') ?? (await this.system.create(key));
    this.keep(key, [...found.filter(({ id }) => id !== group.id), group]);
    return group;
  }

  private keep(key: string, candidates: TargetGroup[]): TargetGroup[] {
    const groups = candidates.filter((group) => isGroup(group, key));
    const noted = (this.notes.groups ??= []);
    for (const { id } of groups)
      if (id !== key && !noted.some((each) => each.id === id && each.name === key)) noted.push({ id, name: key });
    this.found.set(key, groups);
    return groups;
  }
}
