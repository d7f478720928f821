import { covers, NO_LIMIT, reaches } from './authority';

const [oslo, sales] = [
  { attribute: 'location', operator: 'equals', value: 'Oslo' },
  { attribute: 'department', operator: 'equals', value: 'Sales' },
];
const role = (more = {}) => ({ ...NO_LIMIT, permissions: ['users:read', 'self:write'], ...more });

it.each([
  ['the same role', { conditions: [oslo] }, { conditions: [oslo] }, true],
  ['a member', { conditions: [oslo], application_ids: ['a'] }, { permissions: ['self:write'] }, true],
  ['a further permission', {}, { permissions: ['users:write'] }, false],
  ['a further condition', { conditions: [oslo] }, { conditions: [sales, oslo] }, true],
  ['another condition', { conditions: [oslo] }, { conditions: [sales] }, false],
  ['no condition', { conditions: [oslo] }, {}, false],
  ['fewer applications', { application_ids: ['a', 'b'] }, { application_ids: ['b'] }, true],
  ['another application', { application_ids: ['a'] }, { application_ids: ['a', 'b'] }, false],
  ['all applications', { application_ids: ['a'] }, {}, false],
  ["another owner's applications", { owned_applications: true }, { owned_applications: true }, false],
  ['any limit, without one', {}, { conditions: [oslo], owned_applications: true }, true],
])('says whether a role covers %s', (_, own, other, expected) => {
  expect(covers(role(own), role(other))).toBe(expected);
});

it('reaches no machine identity through conditions, even negative ones', () => {
  const outsideOslo = role({ conditions: [{ ...oslo, operator: 'not_equals' }] });
  expect(reaches(outsideOslo, { isPerson: true, attributes: {} })).toBe(true);
  expect(reaches(outsideOslo, { isPerson: false, attributes: {} })).toBe(false);
});
