import { failureOf } from '@tenure/platform/outbound';
import { unique } from '@tenure/platform/runtime';
import { isObject, type Attributes } from '@tenure/rules';
import { PositionExpired, type DirectoryPerson, type DirectoryType } from '../directory';
import { gather, textIn } from '../http/answers';
import { ClientCredentials } from '../http/authorizers';
import { segments } from '../http/remote-api';
import { EntraConfig, GraphApi, isEnabledInEntra } from './graph-api';

const WITH_MANAGER = { $expand: 'manager($select=id)' };

function personOf(user: Attributes): DirectoryPerson {
  const manager = isObject(user.manager) ? textIn(user.manager, 'id') : null;
  return { key: textIn(user, 'id'), enabled: isEnabledInEntra(user), values: user, manager };
}

/** The ids of those who have changed, each with whether it was ever said to be removed, and the next link. */
async function delta(
  api: GraphApi,
  link: string,
  query?: Record<string, string>,
): Promise<{ changed: Map<string, boolean>; next: string }> {
  const changed = new Map<string, boolean>();
  const pages = api.pages(link, query);
  for (let page = await pages.next(); ; page = await pages.next()) {
    if (page.done) return { changed, next: textIn(page.value, '@odata.deltaLink') };
    for (const entry of page.value) {
      const id = textIn(entry, 'id');
      changed.set(id, changed.get(id) === true || '@removed' in entry);
    }
  }
}

/** A delta's entries may be partial, repeated and out of order, so each only says whom to read. */
async function* changes(api: GraphApi, since: string, $select: string): AsyncGenerator<DirectoryPerson[], string> {
  const { changed, next } = await delta(api, since).catch((error: unknown) => {
    throw [400, 404, 410].includes(failureOf(error).status ?? 0) ? new PositionExpired() : error;
  });
  for (const [key, removed] of changed) {
    const user = await api.find(segments`/users/${key}`, { $select, ...WITH_MANAGER });
    if (user !== null) yield [personOf(user)];
    else if (removed) yield [{ key, enabled: false, values: null }];
  }
  return next;
}

export const entraDirectory: DirectoryType<EntraConfig, ClientCredentials> = {
  config: EntraConfig,
  credentials: ClientCredentials,
  mapping: () => ({
    email: 'mail | userPrincipalName',
    display_name: 'displayName',
    first_name: 'givenName',
    last_name: 'surname',
    department: 'department',
    job_title: 'jobTitle',
    employee_number: 'employeeId',
  }),
  open(config, credentials, line) {
    const api = new GraphApi(config, credentials, line);
    return {
      async *people(since, paths) {
        const $select = unique(['id', 'accountEnabled', ...paths.flatMap((path) => path.split('.', 1))]).join();
        if (since !== null) return yield* changes(api, since, $select);
        // Taken first, so that what changes during the read is read again next time.
        const { next } = await delta(api, '/users/delta', { $select, $deltatoken: 'latest' });
        for await (const users of api.pages('/users', { $select, ...WITH_MANAGER })) yield users.map(personOf);
        return next;
      },
      async *groups() {
        for (const group of await gather(api.pages('/groups', { $select: 'id,displayName', $top: '999' }))) {
          const key = textIn(group, 'id');
          const members = await gather(api.pages(segments`/groups/${key}/members`, { $select: 'id', $top: '999' }));
          yield { key, name: textIn(group, 'displayName'), members: members.map((member) => textIn(member, 'id')) };
        }
      },
    };
  },
};
