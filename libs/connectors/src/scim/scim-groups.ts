import type { TargetGroup } from '@tenure/accounts';
import { failureOf } from '@tenure/platform/outbound';
import { newId, unique } from '@tenure/platform/runtime';
import type { Attributes, Json } from '@tenure/rules';
import { groupsByMember, type Found, type GroupSystem } from '../account-system';
import type { ConnectorHost } from '../connector';
import { gather, optionalText, recordIn } from '../http/answers';
import { segments, type Reply } from '../http/remote-api';
import type { ScimApi } from './scim-api';
import { fieldOf, SCIM_CORE, textOf, without } from './scim-attributes';

const NO_SUCH_ENDPOINT = [404, 405, 501];
const MOST_SAMPLED = 10;

function groupOf(resource: Attributes): TargetGroup {
  return { id: textOf(resource, 'id'), name: textOf(resource, 'displayName') };
}

/** The ids in a group's `members`, or in a user's `groups`. */
function idsIn(resource: Json, name: string): string[] {
  const list = fieldOf(resource, name);
  return Array.isArray(list) ? list.map((item) => textOf(item, 'value')) : [];
}

/**
 * Some targets give an empty list of members, or of a user's groups, whatever the truth, and others leave an empty list
 * out. So a list is believed only once the target has been seen to fill one.
 */
export class ScimGroupSystem implements GroupSystem {
  private readonly turns = new Map<string, Promise<unknown>>();
  private readonly added = new Map<string, Set<string>>();
  private hasLookedAfterAdding = false;

  constructor(
    private readonly api: ScimApi,
    private readonly host: ConnectorHost,
  ) {}

  async of({ targetId, enabled, record }: Found, known: () => Promise<TargetGroup[]>): Promise<TargetGroup[] | null> {
    const { notes } = this.host;
    const hasOwn = idsIn(record, 'groups').length > 0;
    if (notes.listsGroups && !hasOwn) return [];
    const groups = await known();
    notes.listsGroups ||= hasOwn;
    if (notes.listsGroups) return this.named(fieldOf(record, 'groups') as Json[], groups);
    const holding: TargetGroup[] = [];
    for (const group of groups) if ((await this.membersOf(group)).includes(targetId)) holding.push(group);
    // A proof hangs on it, and the groups in question may simply be empty.
    if (!enabled && groups.length > 0) await this.lookForMembers(groups);
    return notes.listsMembers || groups.length === 0 ? holding : null;
  }

  async find(key: string): Promise<TargetGroup[]> {
    const groups = await this.api.search('/Groups', 'displayName', key, { excludedAttributes: 'members' });
    return this.seen(groups.map(groupOf));
  }

  async create(displayName: string): Promise<TargetGroup> {
    const { body } = await this.api.call('POST', '/Groups', {
      body: { schemas: [`${SCIM_CORE}:Group`], displayName, members: [] },
    });
    this.host.notes.hasGroups = true;
    return { id: textOf(body, 'id'), name: displayName };
  }

  async add(group: TargetGroup, { targetId }: Found): Promise<void> {
    const operation = { op: 'add', path: 'members', value: [{ value: targetId }] };
    await this.change(
      group,
      operation,
      () => this.put(group, targetId, true),
      ({ status }) => status === 409,
    );
    if (this.hasLookedAfterAdding || this.host.notes.listsMembers || this.host.notes.listsGroups) return;
    // Now the group is known to have a member, which shows whether the target lists them. The grant is made in any case.
    this.hasLookedAfterAdding = true;
    await this.membersOf(group).catch(() => null);
  }

  async remove(group: TargetGroup, { targetId }: Found): Promise<void> {
    const operation = { op: 'remove', path: `members[value eq ${JSON.stringify(targetId)}]` };
    const isDone = ({ status, body }: Reply): boolean =>
      status === 404 || fieldOf(body as Json, 'scimType') === 'noTarget';
    await this.change(group, operation, () => this.put(group, targetId, false), isDone);
  }

  async all(): Promise<TargetGroup[]> {
    const groups = await gather(this.api.pages('/Groups', { excludedAttributes: 'members' })).catch(
      async (error: unknown) => ((await this.hasNone(error)) ? [] : Promise.reject(error as Error)),
    );
    return this.seen(groups.map(groupOf));
  }

  /** The accounts, each with its groups as far as the target says. */
  async *withGroups(pages: AsyncIterable<Found[]>): AsyncGenerator<Found[]> {
    const { notes } = this.host;
    const groups = await this.all();
    const byMember = await groupsByMember(groups, (group) => this.membersOf(group));
    for await (const page of pages) {
      yield page.map((found) => {
        const own = idsIn(found.record, 'groups');
        if (notes.listsMembers || groups.length === 0) return { ...found, groups: byMember.get(found.targetId) ?? [] };
        notes.listsGroups ||= own.length > 0;
        return { ...found, groups: notes.listsGroups ? groups.filter(({ id }) => own.includes(id)) : null };
      });
    }
  }

  /** In some of the other groups, until the target has been seen to list any. */
  private async lookForMembers(asked: TargetGroup[]): Promise<void> {
    if (this.host.notes.listsMembers) return;
    const others = (await this.all()).filter(({ id }) => asked.every((group) => group.id !== id));
    for (const group of others.slice(0, MOST_SAMPLED)) if ((await this.membersOf(group)).length > 0) return;
  }

  private seen(groups: TargetGroup[]): TargetGroup[] {
    this.host.notes.hasGroups ||= groups.length > 0;
    return groups;
  }

  /** Many services have users only. One that has ever shown a group, or that answers a filter, is not taken for such. */
  private async hasNone(failure: unknown): Promise<boolean> {
    const { hasGroups, listsMembers, listsGroups } = this.host.notes;
    const isMissing = (error: unknown): boolean => NO_SUCH_ENDPOINT.includes(failureOf(error).status ?? 0);
    if (hasGroups || listsMembers || listsGroups || !isMissing(failure)) return false;
    return this.find(newId()).then(() => false, isMissing);
  }

  private change(
    { id }: TargetGroup,
    operation: Attributes,
    put: () => Promise<unknown>,
    isDone: (reply: Reply) => boolean,
  ): Promise<void> {
    return this.api.change(segments`/Groups/${id}`, [operation], {
      put,
      putIsSafe: this.host.notes.listsMembers === true,
      isDone,
    });
  }

  /** A user's own list of groups need not give their names. */
  private async named(entries: Json[], known: TargetGroup[]): Promise<TargetGroup[]> {
    const groups: TargetGroup[] = [];
    for (const entry of entries) {
      const id = textOf(entry, 'value');
      const name = known.find((group) => group.id === id)?.name ?? optionalText(fieldOf(entry, 'display'));
      const resource = name ? null : await this.api.find(segments`/Groups/${id}`, { excludedAttributes: 'members' });
      if (name) groups.push({ id, name });
      else if (resource !== null) groups.push(groupOf(resource));
    }
    return groups;
  }

  private async membersOf({ id }: TargetGroup): Promise<string[]> {
    const members = idsIn(await this.api.find(segments`/Groups/${id}`), 'members');
    this.host.notes.listsMembers ||= members.length > 0;
    return members;
  }

  /** One at a time for each group, since each replaces the whole list. An empty list is sent as one. */
  private put(group: TargetGroup, targetId: string, joins: boolean): Promise<unknown> {
    const replace = async (): Promise<unknown> => {
      const path = segments`/Groups/${group.id}`;
      const stored = joins ? recordIn(await this.api.get(path)) : await this.api.find(path);
      if (stored === null) return null;
      const [listed, rest] = [idsIn(stored, 'members'), without(stored, ['meta', 'members'])];
      const added = this.added.get(group.id) ?? new Set<string>();
      this.added.set(group.id, added);
      const isListed = (this.host.notes.listsMembers ||= listed.length > 0);
      const others = (isListed ? listed : unique([...(await this.host.holdersOf(group)), ...added])).filter(
        (id) => id !== targetId,
      );
      if (joins) added.add(targetId);
      else added.delete(targetId);
      const members = [...others, ...(joins ? [targetId] : [])].map((value) => ({ value }));
      return this.api.call('PUT', path, { body: { schemas: [`${SCIM_CORE}:Group`], ...rest, members } });
    };
    const turn = (this.turns.get(group.id) ?? Promise.resolve()).then(replace, replace);
    this.turns.set(group.id, turn);
    return turn;
  }
}
