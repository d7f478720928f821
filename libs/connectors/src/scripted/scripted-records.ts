import type { TargetGroup } from '@tenure/accounts';
import { isObject, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { Found } from '../account-system';
import { fullName, malformed, optionalText, textIn, textsAmong } from '../http/answers';
import { listed, valuesBy } from '../templates';

/** Undefined if the record has no such field, which is not the same as null. A column's name may have dots in it. */
function fieldIn(record: Attributes, path: string): Json | undefined {
  if (Object.hasOwn(record, path)) return record[path];
  const [first = '', ...deeper] = path.split('.');
  const inner = valueAt(record, [first]);
  return isObject(inner) ? fieldIn(inner, deeper.join('.')) : undefined;
}

/** @param attributes those that are wanted, if the record has fields of their names */
export function observedRecord(record: Attributes, attributes: string[]): Found {
  const { enabled } = record;
  if (typeof enabled !== 'boolean') throw malformed('whether the account is enabled, as true or false');
  const name = optionalText(record.name);
  const emails = listed(record.emails).map((entry) => (isObject(entry) ? (entry.value ?? null) : entry));
  const readable = attributes.filter((path) => path !== 'name' && fieldIn(record, path) !== undefined);
  return {
    targetId: textIn(record, 'account_id'),
    name,
    displayName: fullName(record.display_name ?? record.displayName),
    employeeNumber: optionalText(record.employee_number ?? record.employeeNumber) || null,
    addresses: textsAmong(record.email, emails),
    enabled,
    values: { ...(name !== null && { name }), ...valuesBy(readable, (path) => fieldIn(record, path) ?? null) },
    record,
  };
}

/** Null if the record does not say. An entitlement's name is its id. */
export function entitlementsIn({ entitlements }: Attributes): TargetGroup[] | null {
  return Array.isArray(entitlements) ? textsAmong(entitlements).map((id) => ({ id, name: id })) : null;
}
