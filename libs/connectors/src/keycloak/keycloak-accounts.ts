import { randomUUID } from 'node:crypto';
import { unique } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { AccountSystem, Found, GroupSystem, SearchKeys, SearchResult, Subject } from '../account-system';
import { gather, malformed, recordsIn, textIn } from '../http/answers';
import { withMemberships, type Memberships } from '../http/listed-memberships';
import { segments, type RemoteApi } from '../http/remote-api';
import { createdId, pagesOf } from './keycloak-api';
import { keycloakGroups } from './keycloak-groups';
import { foundOf, withValues, type Reading } from './keycloak-users';
import { realmRules, type RealmRules } from './realm-rules';
import { atAnyCost, profileOf, respell, writeUser } from './user-profile';

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

export class KeycloakAccounts implements AccountSystem {
  readonly groups: GroupSystem & Memberships;
  private readonly rules: (userId: string) => Promise<RealmRules>;

  constructor(
    private readonly api: RemoteApi,
    private readonly reading: Reading,
  ) {
    this.groups = keycloakGroups(api);
    this.rules = realmRules(api);
  }

  async get(targetId: string): Promise<Found | null> {
    const user = await this.api.find(segments`/users/${targetId}`);
    const [found = null] = await this.observe(user === null ? [] : [user]);
    if (found === null || found.enabled) return found;
    // Before 26.3, a user who is locked out after wrong passwords is disabled when read by id, and not in a search.
    const searched = await this.matching({ username: textIn(user, 'username') });
    return { ...found, enabled: searched.some((each) => each.targetId === targetId && each.enabled) };
  }

  async search({ ids, addresses, names }: SearchKeys): Promise<SearchResult> {
    const distinct = (keys: string[]): string[] =>
      unique(keys.map((key) => key.toLowerCase())).filter((key) => key.trim() !== '');
    const answers = await Promise.all([
      ...distinct([...ids, ...addresses, ...names]).map((username) => this.matching({ username })),
      ...distinct([...addresses, ...names]).map((email) => this.matching({ email })),
      ...unique(ids)
        .filter((id) => id.trim() !== '')
        .flatMap((id) => this.reading.numberAttributes.map((attribute) => this.withNumber(attribute, id))),
    ]);
    // Of an account that comes twice the later is kept, which may have its hidden employee number.
    return { accounts: [...new Map(answers.flat().map((found) => [found.targetId, found])).values()], complete: true };
  }

  list(withGroups: boolean): AsyncGenerator<Found[]> {
    return withGroups ? withMemberships(this.accounts(), this.groups) : this.accounts();
  }

  async create({ values, enabled }: Subject): Promise<Found> {
    const body = { ...withValues({}, values), enabled };
    const found = await this.get(
      createdId(await writeUser(this.api, { method: 'POST', path: '/users', body, remedy: respell })),
    );
    if (found === null) throw malformed('the user that was just made');
    return found;
  }

  /** It never sends `enabled`, which would undo a disable that came in between. */
  async update(found: Found, changes: Attributes): Promise<void> {
    const put = (values: Attributes): Promise<unknown> => {
      const { enabled, ...body } = withValues(profileOf(found.record), values);
      return writeUser(this.api, { method: 'PUT', path: segments`/users/${found.targetId}`, body, remedy: respell });
    };
    const { username, ...others } = changes;
    // The address is freed even if the realm refuses a new user name, and where it is the user name that is enough.
    if (username && found.fixed?.includes('username') && Object.keys(others).length > 0) await put(others);
    await put(username ? changes : others);
  }

  setEnabled({ targetId, record }: Found, enabled: boolean): Promise<unknown> {
    return writeUser(this.api, {
      method: 'PUT',
      path: segments`/users/${targetId}`,
      body: { enabled },
      stored: record,
      remedy: enabled ? respell : atAnyCost(targetId),
    });
  }

  delete({ targetId }: Found): Promise<unknown> {
    return this.api.call('DELETE', segments`/users/${targetId}`, { accept: [404] });
  }

  async endSessions({ targetId: id }: Found): Promise<void> {
    const { api } = this;
    const { status } = await api.call('POST', segments`/users/${id}/logout`, { accept: [404], repeatable: true });
    if (status === 404) return;
    // Offline tokens outlive a logout.
    for (const consent of recordsIn(await api.get(segments`/users/${id}/consents`)))
      await api.call('DELETE', segments`/users/${id}/consents/${textIn(consent, 'clientId')}`, { accept: [404] });
  }

  private async *accounts(): AsyncGenerator<Found[]> {
    for await (const users of pagesOf(this.api, '/users')) yield await this.observe(users);
  }

  private async observe(users: Attributes[]): Promise<Found[]> {
    if (users.length === 0) return [];
    const rules = await this.rules(textIn(users[0], 'id'));
    return users.map((user) => foundOf(user, this.reading, rules));
  }

  private async matching(query: Record<string, string>): Promise<Found[]> {
    return this.observe(await gather(pagesOf(this.api, '/users', { ...query, exact: 'true' })));
  }

  /**
   * Keycloak finds a user by an attribute that the profile hides. That is believed of its own users only, and only
   * if it finds nobody for a value that nobody has, since an old server ignores the query.
   */
  private async withNumber(attribute: string, id: string): Promise<Found[]> {
    const having = (value: string): Promise<Found[]> => this.matching({ q: `${quoted(attribute)}:${quoted(value)}` });
    const accounts = await having(id);
    const isHidden = ({ employeeNumber, record }: Found): boolean => employeeNumber === null && !record.federationLink;
    if (!accounts.some(isHidden) || (await having(randomUUID())).length > 0) return accounts;
    return accounts.map((found) => (isHidden(found) ? { ...found, employeeNumber: id } : found));
  }
}
