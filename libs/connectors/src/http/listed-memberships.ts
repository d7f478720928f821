import type { TargetGroup } from '@tenure/accounts';
import { groupsByMember, type Found } from '../account-system';
import { nullIfRefused } from './remote-api';

/** For a system that can be asked both for a group's members and for an account's groups. */
export interface Memberships {
  all(): Promise<TargetGroup[]>;
  of(found: Found): Promise<TargetGroup[]>;
  /** The ids of its accounts. */
  members(group: TargetGroup): Promise<string[]>;
}

/** Null if the target keeps back the members of a group that still exists. */
async function readByGroup(groups: Memberships): Promise<Map<string, TargetGroup[]> | null> {
  const refused = new Set<string>();
  const byMember = await groupsByMember(await groups.all(), async (group) => {
    const members = await groups.members(group).catch(nullIfRefused);
    if (members === null) refused.add(group.id);
    return members ?? [];
  });
  return refused.size > 0 && (await groups.all()).some(({ id }) => refused.has(id)) ? null : byMember;
}

/** A listing with each account's groups. Where it cannot be read group by group, each account is asked about. */
export async function* withMemberships(pages: AsyncIterable<Found[]>, groups: Memberships): AsyncGenerator<Found[]> {
  const byMember = await readByGroup(groups);
  for await (const page of pages) {
    for (const found of page)
      found.groups =
        byMember === null ? await groups.of(found).catch(nullIfRefused) : (byMember.get(found.targetId) ?? []);
    yield page;
  }
}
