import { randomUUID } from 'node:crypto';
import { present } from '@tenure/platform/runtime';
import { STAFF, type SamplePerson } from '../sample-company';
import type { WikiContent, WikiUser } from './scim-wiki';

// The wiki and its accounts are made up, like the company.

export const WIKI_DEPARTMENTS = ['Engineering', 'Support'];

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
const GROUPS = ['editors', 'admins', 'lab-notebooks', 'patents'] as const;

interface HandMade {
  login: string;
  name: string;
  number?: string;
  email?: string;
  title?: string;
  department?: string;
  disabled?: boolean;
  groups: (typeof GROUPS)[number][];
}

/** By employee number, where someone's account is not the usual one. */
const ODDITIES: Record<string, Partial<HandMade> | undefined> = {
  1001: { groups: ['editors', 'patents'] },
  1004: { number: undefined },
  1006: { groups: ['editors', 'lab-notebooks', 'patents'] },
  // Only their names point to them.
  1016: { login: 'devb', number: undefined, email: undefined },
  1021: { login: 'nessie', name: 'Birch, Ines', number: undefined, email: undefined },
  1026: { groups: ['editors', 'lab-notebooks'] },
  // He has left, and nobody told the wiki.
  1036: { disabled: false, groups: ['editors', 'admins'] },
};

const OTHERS: HandMade[] = [
  // Ada Alder's second account.
  { login: 'root-ada', name: 'Ada Alder (admin)', number: '1001', groups: ['admins'] },
  // A contractor who shares an engineer's name.
  { login: 'femi-ext', name: 'Femi Alder', number: 'X-207', email: 'femi@agency.example', groups: ['lab-notebooks'] },
  { login: 'svc-backup', name: 'Nightly backup', groups: ['admins'] },
  { login: 'intern3', name: 'Summer intern', groups: ['editors'] },
];

/** As it was made when they joined. Leavers were closed by hand, and movers were forgotten. */
function accountOf({ id, attributes, left }: SamplePerson): HandMade {
  const { display_name: name, email, job_title: title, department } = attributes;
  const [first, last] = name.toLowerCase().split(' ');
  const login = `${present(last, 'a last name')}${present(first, 'a first name').charAt(0)}`;
  const disabled = left !== null && left > 0;
  return {
    login,
    name,
    number: id,
    email,
    title,
    department,
    disabled,
    groups: disabled ? [] : ['editors'],
    ...ODDITIES[id],
  };
}

function userOf({ login, name, number, email, title, department, disabled }: HandMade): WikiUser {
  return {
    id: randomUUID(),
    userName: login,
    displayName: name,
    active: !disabled,
    title,
    emails: email === undefined ? [] : [{ value: email, type: 'work', primary: true }],
    [ENTERPRISE]: { employeeNumber: number, department },
  };
}

/** What years of making accounts by hand have left. The newest staff are still waiting for theirs. */
export function wikiHistory(): WikiContent {
  const staff = STAFF.filter(
    ({ attributes, joined }) => WIKI_DEPARTMENTS.includes(attributes.department) && joined > 70,
  );
  const accounts = [...staff.map(accountOf), ...OTHERS].map((account) => ({ ...account, user: userOf(account) }));
  return {
    users: accounts.map(({ user }) => user),
    groups: GROUPS.map((displayName) => ({
      id: randomUUID(),
      displayName,
      members: accounts.filter(({ groups }) => groups.includes(displayName)).map(({ user }) => ({ value: user.id })),
    })),
  };
}
