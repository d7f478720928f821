import { heldIds, MATCHES, type Account, type Match, type Target } from '@tenure/accounts';
import { userIn } from '../accounts/account-shaper';
import { placeOf, type ConnectorRow } from '../connectors/connector.resource';
import { accountOf } from '../inventory/account-rows';
import { pagesOfAccounts } from '../inventory/accounts.queries';
import type { TenantStore } from '../inventory/tenant-store';
import { surveyEveryone } from './survey';

const SHOWN = 100;

export interface ReportLine {
  account_id: string;
  account_name: string | null;
  user_id: string | null;
  user_name: string | null;
  groups: string[];
}

/** The first ones are listed; all are counted. */
interface Section {
  total: number;
  items: ReportLine[];
}

export interface InventoryReport {
  accounts: Record<Match, number>;
  /** The enabled accounts of people who have left. */
  leavers_enabled: Section;
  /** The enabled accounts that are nobody's. */
  unowned: Section;
  /** The accounts of people who have not left, with the groups that no source of theirs explains. */
  unexplained: Section;
}

/** What an admin wants to know first of a target that has a history. */
export async function reportOn(store: TenantStore, connector: ConnectorRow, target: Target): Promise<InventoryReport> {
  const { book } = target;
  const counts = await store.read((tx) =>
    tx.sql<{ match: Match; count: number }>(
      'SELECT match, count(*)::integer FROM accounts WHERE connector_id = $1 AND place = $2 AND NOT gone GROUP BY match',
      [connector.id, placeOf(connector)],
    ),
  );
  const countOf = (wanted: Match): number => counts.find(({ match }) => match === wanted)?.count ?? 0;
  const report: InventoryReport = {
    accounts: Object.fromEntries(MATCHES.map((match) => [match, countOf(match)])) as Record<Match, number>,
    leavers_enabled: { total: 0, items: [] },
    unowned: { total: 0, items: [] },
    unexplained: { total: 0, items: [] },
  };
  const add = (
    section: Section,
    { id, userId, details, groupIds }: Account,
    user_name: string | null,
    shown = groupIds ?? [],
  ): void => {
    const groups = shown.map((each) => book.nameOf(each)).sort();
    if (section.total++ < SHOWN)
      section.items.push({ account_id: id, account_name: details.name, user_id: userId, user_name, groups });
  };
  for await (const page of surveyEveryone(store, connector, target)) {
    for (const { person, situation } of page) {
      const { display_name, email, external_id } = userIn(person);
      const name = display_name ?? email ?? external_id;
      const explained = new Set(book.groupIdsOf(heldIds(situation.wanted)));
      for (const account of situation.accounts.filter(({ gone }) => !gone)) {
        const extra = account.groupIds?.filter((id) => !explained.has(id) && !book.group(id)?.readOnly) ?? [];
        if (situation.wanted.standing !== 'left' && extra.length > 0) add(report.unexplained, account, name, extra);
        if (situation.wanted.standing === 'left' && account.enabled) add(report.leavers_enabled, account, name);
      }
    }
  }
  for await (const rows of pagesOfAccounts(store.read, connector, { where: `match = 'unmatched' AND enabled` }))
    for (const row of rows) add(report.unowned, accountOf(row), null);
  return report;
}
