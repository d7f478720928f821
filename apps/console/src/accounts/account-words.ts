import type { Item } from '../api/route-types';

export type Account = Item<'GET /accounts'>;

const REASONS: Record<Account['reasons'][number], string> = {
  employee_number: 'same employee number',
  external_id: 'its external ID is their ID',
  custom_key: 'one of your own keys agrees',
  email: 'same email address',
  name: 'its login is their ID, address or account name',
  similar_name: 'similar name',
  similar_employee_number: 'same employee number apart from leading zeros',
  was_linked: 'it was linked to them before',
  other_employee_number: 'its employee number is not theirs',
  disabled: 'it was disabled outside Tenure',
  outside_scope: 'it lies outside the part of the directory that the connector manages',
};

const AGAINST: Account['reasons'] = ['other_employee_number', 'disabled', 'outside_scope'];

/** What points to a person, and then what speaks against them. */
export function reasonsInWords(reasons: Account['reasons']): string {
  const list = (against: boolean): string =>
    reasons
      .filter((reason) => AGAINST.includes(reason) === against)
      .map((reason) => REASONS[reason])
      .join(', ');
  const text = [list(false), list(true)].filter(Boolean).join(', but ');
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function nameOfAccount({ name, display_name }: Account): string {
  return name ?? display_name ?? 'An account without a name';
}

export function stateOfAccount({ enabled, gone }: { enabled: boolean; gone: boolean }): string {
  return gone ? 'gone' : enabled ? 'enabled' : 'disabled';
}

/** Where the console lists it. */
export function accountAddress(connectorId: string, name: string | null, gone = false): string {
  const filters = new URLSearchParams({ view: 'accounts', q: name ?? '', ...(gone && { state: 'gone' }) });
  return `/targets/${connectorId}?${filters.toString()}`;
}
