import { match, observe, orphanFinding, type Account } from '@tenure/accounts';
import { placeOf, type ConnectorRow } from '../connectors/connector.resource';
import { accountOf } from '../inventory/account-rows';
import { pagesOfAccounts } from '../inventory/accounts.queries';
import type { Listing } from '../inventory/list-target';
import { newAccount } from '../inventory/observations';
import { loadPeople } from '../inventory/people';
import { targetOf } from '../inventory/target';
import type { TenantStore } from '../inventory/tenant-store';
import { surveyEveryone } from '../plans/survey';
import type { Finding } from './discrepancies';
import { findingOf, findingsFor, withoutUnsettled } from './findings';

/** What a run would find, from an inventory that is brought up to date in memory alone. */
export async function rehearseFindings(
  store: TenantStore,
  connector: ConnectorRow,
  listing: Listing,
): Promise<Finding[]> {
  const { began } = listing;
  const accounts = new Map<string, Account>();
  for await (const rows of pagesOfAccounts(store.read, connector))
    for (const row of rows) accounts.set(row.target_id, accountOf(row));
  for (const targetId of listing.missing) accounts.delete(targetId);
  for (const seen of listing.changed.batches().flatMap((batch) => batch)) {
    const known = accounts.get(seen.targetId);
    accounts.set(
      seen.targetId,
      known ? observe(known, seen, began) : newAccount(connector.id, placeOf(connector), seen, began),
    );
  }
  const people = await loadPeople(store, connector);
  const matched = [...accounts.values()].map((account) => match(account, people));
  const byOwner = Map.groupBy(matched, ({ userId }) => userId);
  const suggested = matched.filter((account) => account.match === 'suggested' && !account.outside);
  const inDoubt = new Set(suggested.flatMap(({ candidates }) => candidates.map(({ userId }) => userId)));
  const stored = await store.read((tx) => targetOf(tx, connector));
  const target = { ...stored, book: stored.book.withGroups(listing.groups, listing.allGroups) };
  const findings: Finding[] = matched
    .flatMap((account) => orphanFinding(account, target))
    .map((each) => findingOf(connector.id, null, each));
  for await (const page of surveyEveryone(store, connector, target)) {
    for (const each of page) {
      const { user_id } = each.person;
      const situation = { ...each.situation, accounts: byOwner.get(user_id) ?? [], inDoubt: inDoubt.has(user_id) };
      findings.push(...findingsFor(connector, target, { ...each, situation }));
    }
  }
  return store.read((tx) => withoutUnsettled(tx, connector, began, findings));
}
