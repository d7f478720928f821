import { comparable } from '@tenure/rules';
import type { TargetGroup } from './observation';

export interface Entitlement {
  id: string;
  name: string;
  external_id: string | null;
  deleted: boolean;
}

/** An entitlement was found to stand for a group, under this key. */
export interface Binding {
  entitlementId: string;
  key: string;
  /** The key was its name, so it stays with the group when it is renamed. A new external id means another group. */
  byName: boolean;
}

export interface KnownGroup extends TargetGroup {
  gone: boolean;
  bindings: Binding[];
}

/** What the target calls an entitlement. */
export function keyOf({ external_id, name }: Pick<Entitlement, 'external_id' | 'name'>): string {
  return external_id ?? name;
}

/** A DN may be written with spaces between its parts. */
function comparablePath(path: string): string {
  return comparable(path).replace(/ ?([,=]) ?/g, '$1');
}

/** Whether an entitlement of this key may mean the group. */
export function answersTo({ id, name, path }: TargetGroup, key: string): boolean {
  const isAt = path !== undefined && comparablePath(path) === comparablePath(key);
  return id === key || comparable(name) === comparable(key) || isAt;
}

function holds({ key, byName }: Binding, { external_id }: Entitlement): boolean {
  return external_id === null ? byName : comparable(external_id) === comparable(key);
}

interface Standing {
  /** Those that a grant may mean. With more than one, it means none. */
  likeliest: KnownGroup[];
  /** With the groups that have taken its name since. Losing the entitlement means leaving each. */
  all: KnownGroup[];
  isBound: boolean;
}

/** Which of a target's groups each of its application's entitlements stands for. */
export class GroupBook {
  /** The ids of the groups that Tenure manages. */
  readonly managed = new Set<string>();
  private readonly byId: Map<string, KnownGroup>;
  private readonly standings = new Map<string, Standing>();
  private readonly managers = new Map<string, string>();
  private readonly keys: Map<string, string>;

  /** @param entitlements the application's, with the deleted ones, whose groups may have yet to be left */
  constructor(
    readonly groups: KnownGroup[],
    readonly entitlements: Entitlement[],
  ) {
    this.byId = new Map(groups.map((group) => [group.id, group]));
    this.keys = new Map(entitlements.map((entitlement) => [entitlement.id, keyOf(entitlement)]));
    const present = groups.filter(({ gone }) => !gone);
    const byName = Map.groupBy(present, ({ name }) => comparable(name));
    const byPath = Map.groupBy(present, ({ path }) => path && comparablePath(path));
    const bindings = Map.groupBy(
      present.flatMap((group) => group.bindings.map((binding) => ({ group, binding }))),
      ({ binding }) => binding.entitlementId,
    );
    for (const entitlement of entitlements) {
      const key = keyOf(entitlement);
      const bound = bindings.get(entitlement.id)?.filter(({ binding }) => holds(binding, entitlement)) ?? [];
      const isRenamed = bound.some(({ binding }) => comparable(binding.key) !== comparable(key));
      const withId = [this.byId.get(key) ?? []].flat().filter(({ gone }) => !gone);
      const called = new Set([...(byName.get(comparable(key)) ?? []), ...(byPath.get(comparablePath(key)) ?? [])]);
      const named = isRenamed ? [] : [...withId, ...called];
      const choices = [bound.map(({ group }) => group), withId, named.filter(({ name }) => name === key), named];
      const all = [...new Set([...bound.map(({ group }) => group), ...named])];
      const likeliest = choices.find(({ length }) => length > 0) ?? [];
      this.standings.set(entitlement.id, { likeliest, all, isBound: bound.length > 0 });
      for (const { id } of entitlement.deleted ? [] : all) {
        this.managed.add(id);
        if (!this.managers.has(id) || likeliest.every((group) => group.id === id))
          this.managers.set(id, entitlement.id);
      }
    }
  }

  group(id: string): KnownGroup | undefined {
    return this.byId.get(id);
  }

  nameOf(id: string): string {
    return this.byId.get(id)?.name ?? id;
  }

  keyOf(entitlementId: string): string {
    return this.keys.get(entitlementId) ?? entitlementId;
  }

  groupIdsOf(entitlementIds: string[]): string[] {
    return entitlementIds.flatMap((id) => this.standings.get(id)?.all.map((group) => group.id) ?? []);
  }

  /** The groups that a grant may mean: none if it has yet to be created, and several if the name is ambiguous. */
  groupsFor(entitlementId: string): KnownGroup[] {
    return this.standings.get(entitlementId)?.likeliest ?? [];
  }

  /** An entitlement that stands for the group, if Tenure manages it. */
  entitlementOf(groupId: string): string | undefined {
    return this.managers.get(groupId);
  }

  /**
   * The book after a reading. Entitlements are bound both before and after it, so that a renaming loses none.
   * @param isWhole the groups that were not seen are gone
   */
  withGroups(seen: TargetGroup[], isWhole: boolean): GroupBook {
    const groups = new Map(this.withBindings().map((group) => [group.id, isWhole ? { ...group, gone: true } : group]));
    for (const group of seen)
      groups.set(group.id, { ...group, gone: false, bindings: groups.get(group.id)?.bindings ?? [] });
    return new GroupBook(new GroupBook([...groups.values()], this.entitlements).withBindings(), this.entitlements);
  }

  /** Whether a reading of these groups would tell nothing new. */
  knows(seen: TargetGroup[]): boolean {
    return seen.every(({ id, name, path }) => {
      const known = this.byId.get(id);
      return known?.name === name && known.path === path && !known.gone;
    });
  }

  isBound(entitlementId: string): boolean {
    return this.standings.get(entitlementId)?.isBound === true;
  }

  private withBindings(): KnownGroup[] {
    const groups = new Map(this.byId);
    for (const entitlement of this.entitlements) {
      const [only, ...others] = this.groupsFor(entitlement.id);
      const group = groups.get(only?.id ?? '');
      if (group === undefined || others.length > 0 || entitlement.deleted || this.isBound(entitlement.id)) continue;
      const binding = {
        entitlementId: entitlement.id,
        key: keyOf(entitlement),
        byName: entitlement.external_id === null,
      };
      const kept = group.bindings.filter(({ entitlementId }) => entitlementId !== entitlement.id);
      groups.set(group.id, { ...group, bindings: [...kept, binding] });
    }
    return [...groups.values()];
  }
}
