import { stakeOf } from './remapping';

it.each([
  ['handle', 'account_name'],
  ['USERNAME', 'account_name'],
  ['sAMAccountName', 'account_name'],
  ['urn:ietf:params:scim:schemas:core:2.0:User:userName', 'account_name'],
  ['emails[type eq "work"].value', 'email'],
  ['proxyAddresses', 'email'],
  ['active', 'access'],
  ['accountEnabled', 'access'],
  ['pwdAccountLockedTime', 'access'],
  ['roles', 'access'],
  ['address.state', null],
  ['title', null],
  ['name.givenName', null],
])('a change to %s puts at stake: %s', (field, stake) => {
  expect(stakeOf(field, 'handle')).toBe(stake);
});
