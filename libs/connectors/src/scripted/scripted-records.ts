import type { TargetGroup } from '@tenure/accounts';
import { isObject, valueAt, type Attributes } from '@tenure/rules';
import type { Found } from '../account-system';
import { fullName, malformed, optionalText, textIn, textsAmong } from '../http/answers';
import { listed, valuesBy } from '../templates';

/** A field that is null has been read, and one that is missing has not. */
function holds(record: Attributes, path: string): boolean {
  const steps = path.split('.');
  const parent = valueAt(record, steps.slice(0, -1));
  return isObject(parent) && Object.hasOwn(parent, steps.at(-1) ?? '');
}

/** @param attributes those that are wanted, if the record has fields of their names */
export function observedRecord(record: Attributes, attributes: string[]): Found {
  const { enabled } = record;
  if (typeof enabled !== 'boolean') throw malformed('whether the account is enabled, as true or false');
  const name = optionalText(record.name);
  const emails = listed(record.emails).map((entry) => (isObject(entry) ? (entry.value ?? null) : entry));
  const readable = attributes.filter((path) => path !== 'name' && holds(record, path));
  return {
    targetId: textIn(record, 'account_id'),
    name,
    displayName: fullName(record.display_name ?? record.displayName),
    employeeNumber: optionalText(record.employee_number ?? record.employeeNumber) || null,
    addresses: textsAmong(record.email, emails),
    enabled,
    values: { ...(name !== null && { name }), ...valuesBy(readable, (path) => valueAt(record, path.split('.'))) },
    record,
  };
}

/** Null if the record does not say. An entitlement's name is its id. */
export function entitlementsIn({ entitlements }: Attributes): TargetGroup[] | null {
  return Array.isArray(entitlements) ? textsAmong(entitlements).map((id) => ({ id, name: id })) : null;
}
