import { isGroup, type ObservedAccount } from '@tenure/connectors/contract';
import { derivedId } from '@tenure/platform/runtime';
import { comparable, hasGone, type Attributes } from '@tenure/rules';
import type { DesiredAccounts } from '../accounts/desired-accounts';
import { ConnectorRow, type DiscrepancyType } from '../connectors/connector.resource';
import { keyOf } from '../deliveries/delivery';
import { AccountShaper, variablesOf } from '../deliveries/desired-account';
import type { Finding } from './discrepancies';

export interface KnownPerson {
  user_id: string;
  desired: DesiredAccounts;
  attributes: Attributes | null;
  account_id: string | null;
}

/** What a target has, against what Tenure wants. Accounts are matched by the id that a delivery kept, else by name. */
export function compare(
  connector: ConnectorRow,
  shaper: AccountShaper,
  people: KnownPerson[],
  accounts: ObservedAccount[],
): Finding[] {
  const byId = new Map(accounts.map((account) => [account.accountId, account]));
  const linked = new Set(people.map(({ account_id }) => account_id));
  const byName = new Map(
    accounts
      .filter(({ accountId }) => !linked.has(accountId))
      .map((account) => [comparable(account.name ?? ''), account]),
  );
  const matched = new Set<ObservedAccount>();
  const managed = shaper.managed.map(keyOf);
  const finding = (
    type: DiscrepancyType,
    user_id: string | null,
    account: ObservedAccount | undefined,
    more: Pick<Finding, 'should_be_enabled' | 'extra' | 'missing'>,
  ): Finding => ({
    id: derivedId(connector.id, type, user_id ?? String(account?.accountId)),
    type,
    user_id,
    account_id: account?.accountId ?? null,
    account_name: account?.name ?? null,
    enabled: account?.enabled ?? null,
    ...more,
  });
  const extraOf = ({ groups }: ObservedAccount, hold: string[]): string[] =>
    (groups ?? [])
      .filter((group) => managed.some((key) => isGroup(group, key)) && !hold.some((key) => isGroup(group, key)))
      .map(({ name }) => name)
      .sort();

  const ofPeople = people.flatMap(({ user_id, desired, attributes, account_id }): Finding[] => {
    const { name } = shaper.valuesOf(variablesOf(desired.user, attributes ?? {}));
    const account = byId.get(account_id ?? '') ?? (name === null ? undefined : byName.get(comparable(name)));
    const should_be_enabled = shaper.stateOf(desired) === 'enabled';
    const hold = shaper
      .holdOf(desired)
      .map(({ key }) => key)
      .sort();
    if (account === undefined) {
      return should_be_enabled && connector.application_id !== null
        ? [finding('missing_account', user_id, account, { should_be_enabled, extra: [], missing: hold })]
        : [];
    }
    matched.add(account);
    const { groups, enabled } = account;
    const [extra, missing] = [
      extraOf(account, hold),
      groups ? hold.filter((key) => !groups.some((group) => isGroup(group, key))) : [],
    ];
    if (enabled === should_be_enabled && extra.length + missing.length === 0) return [];
    const unknownHere = connector.application_id !== null && desired.accounts[connector.application_id] === undefined;
    const type =
      hasGone(desired.state) && enabled
        ? 'leaver_enabled'
        : unknownHere && enabled
          ? 'orphan_account'
          : 'permission_drift';
    return [finding(type, user_id, account, { should_be_enabled, extra, missing })];
  });
  const orphans = [...byId.values()].filter(
    (account) => !matched.has(account) && (account.enabled || extraOf(account, []).length > 0),
  );
  return [
    ...ofPeople,
    ...orphans.map((account) =>
      finding('orphan_account', null, account, { should_be_enabled: false, extra: extraOf(account, []), missing: [] }),
    ),
  ];
}
