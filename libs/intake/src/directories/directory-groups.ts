import type { DirectoryGroup } from '@tenure/connectors/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { DomainError } from '@tenure/platform/runtime';
import { groupRoutes, GroupRow } from '@tenure/policies/contract';
import { DirectoryRow, feedOf } from './directory.resource';

const TYPE = 'directory';

/** A group of Tenure's with the same name is never taken over, since that would hand its access to the directory. */
async function firstFree(names: string[], save: (display_name: string) => Promise<GroupRow>): Promise<GroupRow> {
  const [name = '', ...others] = names;
  try {
    return await save(name);
  } catch (error) {
    if (others.length === 0 || !(error instanceof DomainError) || error.code !== 'duplicate_name') throw error;
    return firstFree(others, save);
  }
}

/** Makes and renames Tenure's groups, which are matched by `external_id`. Answers each member's groups. */
export async function syncGroups(
  bus: Bus,
  database: Database,
  directory: DirectoryRow,
  theirs: AsyncIterable<DirectoryGroup>,
): Promise<Map<string, string[]>> {
  const context = {
    tenantId: directory.tenant_id,
    actor: { type: 'feed', id: feedOf(directory.id) },
    requestId: null,
  } as const;
  const ours = await database.read(context.tenantId, (tx) =>
    tx.sql<GroupRow>('SELECT * FROM groups WHERE deleted_at IS NULL'),
  );
  const byKey = new Map(ours.map((group) => [group.external_id, group]));
  const memberships = new Map<string, string[]>();
  for await (const { key, name, members } of theirs) {
    const short = name.slice(0, 150).toWellFormed();
    const names = [short, `${short} (${directory.name.slice(0, 100).toWellFormed()})`, `${short} (${key})`];
    const known = byKey.get(key);
    const { id } =
      known ??
      (await firstFree(names, (display_name) =>
        bus.request(groupRoutes.create, context, { display_name, type: TYPE, external_id: key }),
      ));
    if (known?.type === TYPE && !names.includes(known.display_name)) {
      await firstFree(names, (display_name) =>
        bus.request(groupRoutes.update, context, { id, changes: { display_name } }),
      );
    }
    for (const member of new Set(members)) memberships.set(member, [...(memberships.get(member) ?? []), id]);
  }
  return memberships;
}
