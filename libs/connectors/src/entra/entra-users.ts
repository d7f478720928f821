import { unique } from '@tenure/platform/runtime';
import { valueAt, type Attributes } from '@tenure/rules';
import type { Found } from '../account-system';
import { fullName, optionalText, textIn, textsAmong } from '../http/answers';
import { collapsed, listed, nestedChanges, valuesBy } from '../templates';
import { isEnabledInEntra } from './graph-api';

export const SYNCED_FROM_AD =
  'This account is synchronised from Active Directory and must be disabled there, or the next synchronisation enables it again.';

const ALWAYS_READ = [
  'id',
  'accountEnabled',
  'userPrincipalName',
  'displayName',
  'employeeId',
  'mail',
  'proxyAddresses',
  'otherMails',
  'onPremisesSyncEnabled',
];

/** Graph takes these only as lists, and clears them by an empty one. */
const COLLECTIONS = ['businessPhones', 'otherMails', 'proxyAddresses'];

/** Graph refuses to change the rest of a synchronised user's profile. */
const KEPT_IN_THE_CLOUD = ['usageLocation'];

/** Graph gives only the properties that are named. */
export function selectionOf(attributes: string[]): string {
  return unique([...ALWAYS_READ, ...attributes.flatMap((path) => path.split('.', 1))]).join();
}

export function inMappedForm(values: Attributes): Attributes {
  return valuesBy(Object.keys(values), (name) => {
    const value = values[name] ?? null;
    return COLLECTIONS.includes(name) ? collapsed(value) : value;
  });
}

export function inGraphForm(values: Attributes): Attributes {
  return nestedChanges(
    valuesBy(Object.keys(values), (name) =>
      COLLECTIONS.includes(name) ? listed(values[name]) : (values[name] ?? null),
    ),
  );
}

export function observedUser(user: Attributes, attributes: string[]): Found {
  const [id, userPrincipalName] = [textIn(user, 'id'), textIn(user, 'userPrincipalName')];
  const accountEnabled = isEnabledInEntra(user);
  // The list also holds SIP and X.500 addresses, which are no email addresses.
  const aliases = textsAmong(user.proxyAddresses).flatMap((proxy) => /^smtp:(.+)/i.exec(proxy)?.[1] ?? []);
  return {
    targetId: id,
    name: userPrincipalName,
    displayName: fullName(user.displayName),
    employeeNumber: optionalText(user.employeeId) || null,
    addresses: textsAmong(user.mail, userPrincipalName, aliases, user.otherMails),
    enabled: accountEnabled,
    values: inMappedForm(valuesBy(attributes, (path) => valueAt(user, path.split('.')))),
    ...(user.onPremisesSyncEnabled === true && {
      caveat: SYNCED_FROM_AD,
      fixed: attributes.filter((name) => !KEPT_IN_THE_CLOUD.includes(name)),
    }),
    // A directory reads this, and what it imports must not depend on what the connector's mapping has selected.
    record: { id, accountEnabled, userPrincipalName },
  };
}
