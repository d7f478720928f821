import { unique } from './kinds';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
const OWN_EXTENSION = 'urn:example:params:scim:schemas:extension:desk:2.0:User';

/** As OpenAPI would give them. SCIM is not in that document. */
export const SCIM_QUERY = [
  ...['filter', 'sortBy', 'sortOrder', 'attributes', 'excludedAttributes'].map((name) => ({
    name,
    schema: { type: 'string' },
  })),
  ...['startIndex', 'count'].map((name) => ({ name, schema: { type: 'integer', minimum: 0, maximum: 10 ** 15 - 1 } })),
];

/** A method, a path, and a function that makes a valid body, for each kind of request that a provider sends. */
export async function scimRequests(scim) {
  const person = () => ({ userName: `${unique()}@example.com` });
  const [manager, patchedUser, replacedUser] = await Promise.all([1, 2, 3].map(() => scim.post('/Users', person())));
  const user = () => ({
    schemas: ['urn:ietf:params:scim:schemas:core:2.0:User'],
    ...person(),
    externalId: unique(),
    active: true,
    name: { givenName: 'Ada' },
    timezone: 'Europe/Oslo',
    emails: [{ value: `${unique()}@example.com`, type: 'work', primary: true }],
    [ENTERPRISE]: { department: 'Legal', manager: { value: manager.id } },
    [OWN_EXTENSION]: { desk: 'A1' },
  });
  const group = () => ({ displayName: unique(), externalId: unique(), members: [{ value: manager.id }] });
  const { id: groupId } = await scim.post('/Groups', group());
  const patches = (path, ...operations) =>
    operations.map((operation) => ['PATCH', path, () => ({ Operations: [operation] })]);
  const search = () => ({
    filter: 'displayName pr',
    sortBy: 'displayName',
    sortOrder: 'descending',
    startIndex: 1,
    count: 2,
    attributes: ['displayName'],
  });
  const bulk = () => ({
    failOnErrors: 2,
    Operations: [
      { method: 'POST', path: '/Groups', bulkId: 'new', data: { displayName: unique() } },
      { method: 'DELETE', path: '/Groups/bulkId:new', version: '*' },
    ],
  });
  return [
    ...['/Users', '/Groups', `/Users/${manager.id}`, `/Groups/${groupId}`, '/Schemas'].map((path) => ['GET', path]),
    ['POST', '/.search', search],
    ['POST', '/Users/.search', () => ({ ...search(), attributes: '', excludedAttributes: ['emails'] })],
    ['POST', '/Users', user],
    ['PUT', `/Users/${replacedUser.id}`, () => ({ ...person(), externalId: unique(), displayName: 'Ada' })],
    ['POST', '/Groups', group],
    ['PUT', `/Groups/${groupId}`, group],
    ...patches(
      `/Users/${patchedUser.id}`,
      { op: 'replace', path: 'emails[type eq "work"].value', value: 'ada@example.com' },
      { op: 'add', path: `${OWN_EXTENSION}:desk`, value: 'A1' },
      { op: 'replace', value: { active: true, 'name.givenName': 'Ada', [ENTERPRISE]: { manager: manager.id } } },
    ),
    ...patches(
      `/Groups/${groupId}`,
      { op: 'add', path: 'members', value: [{ value: patchedUser.id }] },
      { op: 'remove', path: 'members', value: [{ value: patchedUser.id }] },
      { op: 'replace', value: { displayName: 'Renamed' } },
    ),
    ['POST', '/Bulk', bulk],
  ];
}
