import type { Observation, TargetGroup } from '@tenure/accounts';
import { cannot } from '@tenure/platform/outbound';
import type { Attributes, ParameterValues } from '@tenure/rules';

export interface Found extends Observation {
  /** The target's own record, for the connector's later calls and for a directory. The inventory does not keep it. */
  record: Attributes;
}

/** On whose behalf a call is made. For an account that is nobody's, the values and variables are empty. */
export interface Subject {
  /** The account's name and attributes as the mapping gives them. */
  name: string | null;
  values: Attributes;
  /** What templates read. */
  variables: Attributes;
  /** Whether the account should end up enabled. */
  enabled: boolean;
  /** The person has left, rather than been suspended or lost this application. */
  hasLeft: boolean;
}

/** A person's present and former keys, each as it was written. */
export interface SearchKeys {
  ids: string[];
  addresses: string[];
  names: string[];
  /** Also look outside the part of the target that is listed. */
  everywhere: boolean;
}

export interface SearchResult {
  /** Without their groups. It may hold accounts that carry none of the keys, or hold one twice. */
  accounts: Found[];
  /**
   * Every account was asked about, without regard to case: its employee number for the ids, all its addresses for the
   * addresses and names, and its name for every key. Otherwise the host lists the target before it concludes anything.
   */
  complete: boolean;
}

export interface GroupSystem {
  /** Null if the target does not say. @param known gives the groups in question, for a target that must be asked about each */
  of(found: Found, known: () => Promise<TargetGroup[]>): Promise<TargetGroup[] | null>;
  /** Those whose name or id may be the key. */
  find(key: string): Promise<TargetGroup[]>;
  create(name: string): Promise<TargetGroup>;
  /** Being a member already is no error. A group that does not exist is one. */
  add(group: TargetGroup, found: Found, parameters: ParameterValues, subject: Subject): Promise<unknown>;
  /** Being no member is no error, and neither is a group that does not exist. */
  remove(group: TargetGroup, found: Found, subject: Subject): Promise<unknown>;
  all?(): Promise<TargetGroup[]>;
}

/** The single calls of a system that has accounts. The host plans which to make, and in which order. */
export interface AccountSystem {
  /** By the target's own id, wherever the account has moved. Null if the target says that there is none. */
  get(targetId: string, subject: Subject): Promise<Found | null>;
  search(keys: SearchKeys, subject: Subject): Promise<SearchResult>;
  /** All accounts, a page at a time. It throws rather than give a part. */
  list?(withGroups: boolean): AsyncGenerator<Found[]>;
  /** From the subject's values. If the target makes it disabled all the same, the host enables it. */
  create(subject: Subject): Promise<Found>;
  /** @param changes by the mapping's names, in the form of `Observation.values`. Null clears an attribute. */
  update(found: Found, changes: Attributes, subject: Subject): Promise<unknown>;
  /** Being so already is no error. */
  setEnabled(found: Found, enabled: boolean, subject: Subject): Promise<unknown>;
  delete?(found: Found, subject: Subject): Promise<unknown>;
  endSessions?(found: Found, subject: Subject): Promise<unknown>;
  groups?: GroupSystem;
}

/** Of several, none: the wrong one would be given access, or locked out. */
export function onlyOne<Item>(items: Item[], what: string): Item | null {
  if (items.length > 1) throw cannot(`The target has several ${what} of this name.`);
  return items[0] ?? null;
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
