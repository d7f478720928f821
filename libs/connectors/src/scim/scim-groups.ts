import { unique } from '@tenure/platform/runtime';
import { valueAt, type Attributes, type Json } from '@tenure/rules';
import type { Found, GroupSystem } from '../account-system';
import type { ConnectorHost, ObservedAccount, TargetGroup } from '../connector';
import { gather, recordIn, textIn } from '../http/answers';
import { segments, type Reply } from '../http/remote-api';
import { groupsByMember } from '../stepwise';
import { SCIM_CORE, ScimApi } from './scim-api';

function groupOf(resource: Attributes): TargetGroup {
  return { id: textIn(resource, 'id'), name: textIn(resource, 'displayName') };
}

function valuesOf(list: Json | undefined): string[] {
  return Array.isArray(list) ? list.map((item) => textIn(item, 'value')) : [];
}

/**
 * Some targets give an empty list of members, or of a user's groups, whatever the truth, and others leave an empty list
 * out. So a list is believed only once the target has been seen to fill one.
 */
export class ScimGroupSystem implements GroupSystem {
  private readonly turns = new Map<string, Promise<unknown>>();
  private readonly added = new Map<string, Set<string>>();

  constructor(
    private readonly api: ScimApi,
    private readonly host: ConnectorHost,
  ) {}

  async of({ accountId, values }: Found, known: () => Promise<TargetGroup[]>): Promise<TargetGroup[] | null> {
    const { notes } = this.host;
    const own = valuesOf(values.groups);
    if (notes.listsGroups && own.length === 0) return [];
    const groups = await known();
    notes.listsGroups ||= own.length > 0;
    if (notes.listsGroups) return groups.filter(({ id }) => own.includes(id));
    const holding: TargetGroup[] = [];
    for (const group of groups) if ((await this.membersOf(group)).includes(accountId)) holding.push(group);
    return notes.listsMembers || groups.length === 0 ? holding : null;
  }

  async find(key: string): Promise<TargetGroup[]> {
    return (await this.api.search('/Groups', 'displayName', key, { excludedAttributes: 'members' })).map(groupOf);
  }

  async create(displayName: string): Promise<TargetGroup> {
    const { body } = await this.api.call('POST', '/Groups', {
      body: { schemas: [`${SCIM_CORE}:Group`], displayName, members: [] },
    });
    return { id: textIn(body, 'id'), name: displayName };
  }

  async add(group: TargetGroup, { accountId }: Found): Promise<void> {
    const operation = { op: 'add', path: 'members', value: [{ value: accountId }] };
    await this.change(
      group,
      operation,
      () => this.put(group, accountId, true),
      ({ status }) => status === 409,
    );
  }

  async remove(group: TargetGroup, { accountId }: Found): Promise<void> {
    const operation = { op: 'remove', path: `members[value eq ${JSON.stringify(accountId)}]` };
    const isDone = ({ status, body }: Reply): boolean =>
      status === 404 || valueAt(body as Json, ['scimType']) === 'noTarget';
    await this.change(group, operation, () => this.put(group, accountId, false), isDone);
  }

  async all(): Promise<TargetGroup[]> {
    return (await gather(this.api.pages('/Groups', { excludedAttributes: 'members' }))).map(groupOf);
  }

  /** The accounts, each with its groups as far as the target says. */
  async *withGroups(pages: AsyncIterable<Found[]>): AsyncGenerator<ObservedAccount[]> {
    const { notes } = this.host;
    const groups = await this.all();
    const byMember = await groupsByMember(groups, (group) => this.membersOf(group));
    for await (const page of pages) {
      yield page.map((found) => {
        const own = valuesOf(found.values.groups);
        if (notes.listsMembers || groups.length === 0) return { ...found, groups: byMember.get(found.accountId) ?? [] };
        notes.listsGroups ||= own.length > 0;
        return { ...found, groups: notes.listsGroups ? groups.filter(({ id }) => own.includes(id)) : null };
      });
    }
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

  private async membersOf({ id }: TargetGroup): Promise<string[]> {
    const members = valuesOf((await this.api.find(segments`/Groups/${id}`))?.members);
    this.host.notes.listsMembers ||= members.length > 0;
    return members;
  }

  /** One at a time for each group, since each replaces the whole list. An empty list is sent as one. */
  private put(group: TargetGroup, accountId: string, joins: boolean): Promise<unknown> {
    const replace = async (): Promise<unknown> => {
      const path = segments`/Groups/${group.id}`;
      const stored = joins ? recordIn(await this.api.get(path)) : await this.api.find(path);
      if (stored === null) return null;
      const { meta, members: listed, ...rest } = stored;
      const added = this.added.get(group.id) ?? new Set<string>();
      this.added.set(group.id, added);
      const isListed = (this.host.notes.listsMembers ||= valuesOf(listed).length > 0);
      const others = (
        isListed ? valuesOf(listed) : unique([...(await this.host.holdersOf(group.name)), ...added])
      ).filter((id) => id !== accountId);
      if (joins) added.add(accountId);
      else added.delete(accountId);
      const members = [...others, ...(joins ? [accountId] : [])].map((value) => ({ value }));
      return this.api.call('PUT', path, { body: { schemas: [`${SCIM_CORE}:Group`], ...rest, members } });
    };
    const turn = (this.turns.get(group.id) ?? Promise.resolve()).then(replace, replace);
    this.turns.set(group.id, turn);
    return turn;
  }
}
