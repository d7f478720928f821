import { NO_DETAILS, UNKNOWN_ACCOUNT } from '../account';
import { GroupBook } from '../group-book';
import { keysOfPerson } from '../keys';

export const [BEFORE, LEFT, AFTER] = [1, 2, 3].map((day) => `2027-03-0${day}T00:00:00.000Z`);
export const ADMIN = { by: { type: 'user', id: 'admin' }, at: AFTER };

/** An enabled account in no group. Its names and addresses may be given beside its other fields. */
export function account(given = {}) {
  const [details, fields] = [{ ...NO_DETAILS, name: 'u1' }, {}];
  for (const [name, value] of Object.entries(given)) (name in NO_DETAILS ? details : fields)[name] = value;
  const id = fields.id ?? details.name;
  const place = { id, targetId: id, connectorId: 'connector', place: 'here', observedAt: BEFORE };
  return { ...UNKNOWN_ACCOUNT, ...place, groupIds: [], ...fields, details };
}

/** An account that is linked to Ada. */
export function adas(given = {}) {
  return account({ match: 'linked', userId: 'ada', matchedBy: 'email', reasons: ['email'], ...given });
}

/** Someone with the id E-NAME and the address NAME@example.com. */
export function person(name, keys = {}) {
  const own = { ids: [`E-${name}`], addresses: [`${name}@example.com`], names: [], custom: {}, fullNames: [] };
  return { id: name, keys: { ...own, ...keys } };
}

export function people(everyone, { customKeys = [], erased = [], left = [] } = {}) {
  return {
    customKeys,
    holders: (key) => everyone.filter(({ keys }) => keysOfPerson(keys).includes(key)).map(({ id }) => id),
    isErased: (userId) => erased.includes(userId),
    hasLeft: (userId) => [...erased, ...left].includes(userId),
    namedFrom: (userId) => ({ template: '{{email}}', name: `${userId}@example.com` }),
  };
}

export function entitlement(name, more = {}) {
  return { id: name, name, external_id: null, deleted: false, ...more };
}

/** What is wanted for Ada, who is active and holds these entitlements. */
export function wanted(held = [], more = {}) {
  return {
    standing: 'active',
    erased: false,
    knownHere: held.length > 0,
    naming: { field: 'userName', template: '{{email}}', name: 'ada@example.com' },
    values: {},
    grants: held.map((entitlementId) => ({ entitlementId })),
    adoptedIds: [],
    ...more,
  };
}

/** A target with the groups `sales` and `pay`, which are entitlements of the same ids, and `chess`, which is none. */
export function target(abilities = {}, more = {}) {
  const groups = ['sales', 'pay', 'chess'].map((id) => ({ id, name: id }));
  const usual = { lists: true, groups: true, updates: true, deletes: true, endsSessions: false, misreadsState: false };
  return {
    abilities: { ...usual, lag: 0, limits: [], ...abilities },
    book: new GroupBook([], [entitlement('sales'), entitlement('pay')]).withGroups(groups, true),
    hasApplication: true,
    deletesOnErasure: true,
    ...more,
  };
}
