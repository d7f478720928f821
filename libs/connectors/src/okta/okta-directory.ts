import type { Attributes } from '@tenure/rules';
import { overlappingPosition, type DirectoryPerson, type DirectoryType } from '../directory';
import { gather, textIn } from '../http/answers';
import { segments } from '../http/remote-api';
import { OKTA_DISABLED, OktaApi, OktaConfig, OktaCredentials } from './okta-api';

function personOf(user: Attributes): DirectoryPerson {
  const status = textIn(user, 'status');
  return {
    key: textIn(user, 'id'),
    enabled: status === 'STAGED' ? null : !OKTA_DISABLED.includes(status),
    values: user,
  };
}

export const oktaDirectory: DirectoryType<OktaConfig, OktaCredentials> = {
  config: OktaConfig,
  credentials: OktaCredentials,
  mapping: () => ({
    email: 'profile.email',
    display_name: 'profile.displayName',
    first_name: 'profile.firstName',
    last_name: 'profile.lastName',
    department: 'profile.department',
    job_title: 'profile.title',
    employee_number: 'profile.employeeNumber',
    manager: 'profile.managerId',
  }),
  open(config, credentials, line) {
    const api = new OktaApi(config, credentials, line);
    return {
      async *people(since) {
        const position = overlappingPosition();
        // Unlike `search`, `filter` does not lag behind.
        const pages = since === null ? api.allUsers() : api.pages('/users', { filter: `lastUpdated gt "${since}"` });
        for await (const users of pages) yield users.map(personOf);
        return position;
      },
      async *groups() {
        for (const group of await gather(api.pages('/groups'))) {
          const key = textIn(group, 'id');
          const members = await gather(api.pages(segments`/groups/${key}/users`));
          yield { key, name: textIn(group.profile, 'name'), members: members.map((user) => textIn(user, 'id')) };
        }
      },
    };
  },
};
