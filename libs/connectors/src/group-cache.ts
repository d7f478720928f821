import { onlyOne, type GroupSystem } from './account-system';
import { isGroup, type TargetGroup } from './connector';

/** A target's groups by key. Accounts that need one at the same time share its look-up, and its creation. */
export class GroupCache {
  private readonly known = new Map<string, Promise<TargetGroup>>();

  constructor(private readonly system: GroupSystem) {}

  async find(key: string): Promise<TargetGroup | null> {
    const known = await this.known.get(key)?.catch(() => null);
    if (known) return known;
    const found = await this.lookUp(key);
    if (found !== null) this.known.set(key, Promise.resolve(found));
    return found;
  }

  /** Creates it if it is missing. After a failure it is looked up again, since it may have been deleted. */
  async using(key: string, work: (group: TargetGroup) => Promise<unknown>): Promise<void> {
    const group = this.known.get(key) ?? this.lookUp(key).then((found) => found ?? this.system.create(key));
    this.known.set(key, group);
    try {
      await work(await group);
    } catch (error) {
      if (this.known.get(key) === group) this.known.delete(key);
      throw error;
    }
  }

  forget(keys: string[]): void {
    for (const key of keys) this.known.delete(key);
  }

  private async lookUp(key: string): Promise<TargetGroup | null> {
    const found = (await this.system.find(key)).filter((group) => isGroup(group, key));
    return onlyOne(found.length > 1 ? found.filter(({ id, name }) => id === key || name === key) : found, 'groups');
  }
}
