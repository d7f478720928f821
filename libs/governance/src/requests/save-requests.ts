import { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { derivedId, unique } from '@tenure/platform/runtime';
import { roles } from '@tenure/policies/contract';
import { queueMail, timeInMail, type Letter } from '@tenure/provisioning/contract';
import { OrgChart } from '../cases/org-chart';
import { readGovernanceSettings } from '../settings/governance-settings';
import { AccessRequest, accessRequests, type RequestState } from './access-request';
import { approversOf, ended, rerouted, woken, type RequestChange, type Setting } from './workflow';

export async function settingFor(
  tx: Transaction,
  requests: RequestState[],
  more: (string | null)[] = [],
): Promise<Setting> {
  const people = requests.flatMap(({ user_id, approver_ids }) => [user_id, ...approver_ids]);
  const owned = requests.flatMap(({ steps, entitlement_id }) => [
    entitlement_id,
    ...steps.map((step) => step.entitlement_id),
  ]);
  return {
    chart: await OrgChart.load(tx, [...people, ...more], owned),
    settings: await readGovernanceSettings(tx),
    now: Date.now(),
  };
}

function lettersOn({ verb, row }: RequestChange, item: string, { chart }: Setting): Letter[] {
  const { id, user_id, requested_by, status, deadline, remind_at } = row;
  const values = { item, status, person: chart.member(user_id)?.name ?? '', time: timeInMail(Date.parse(deadline)) };
  const to = (kind: Letter['kind'], people: string[]): Letter[] =>
    people.map((person) => ({
      id: derivedId(id, kind, person, String(remind_at)),
      kind,
      user_id: person,
      about_id: user_id,
      values,
    }));
  if (status === 'pending')
    return to(verb === 'reminded' ? 'approval_reminder' : 'approval_needed', approversOf(row, chart));
  return status === 'cancelled' ? [] : to('request_decided', unique([user_id, requested_by ?? user_id]));
}

/** Records the changes, and tells those whom they concern. */
export async function saveRequests(author: Author, changes: RequestChange[], setting: Setting): Promise<void> {
  await accessRequests.saveAll(author, changes);
  const named = await author.tx.findAll(
    roles.table,
    'id',
    changes.flatMap(({ row }) => row.role_id ?? []),
  );
  const itemOf = ({ role_id, entitlement_id }: RequestState): string =>
    named.find(({ id }) => id === role_id)?.name ?? setting.chart.entitlement(String(entitlement_id)).name;
  await queueMail(
    author.tx,
    changes.flatMap((change) => lettersOn(change, itemOf(change.row), setting)),
  );
}

async function changeEach(
  author: Author,
  requests: AccessRequest[],
  change: (request: AccessRequest, setting: Setting) => RequestChange | null,
): Promise<null> {
  if (requests.length === 0) return null;
  const setting = await settingFor(author.tx, requests);
  await saveRequests(
    author,
    requests.flatMap((request) => change(request, setting) ?? []),
    setting,
  );
  return null;
}

export async function wakeRequests(author: Author, ids: string[]): Promise<null> {
  return changeEach(author, await author.tx.findAll(AccessRequest, 'id', ids), woken);
}

/**
 * Cancels the leavers' requests, and moves on the steps whose approver is someone else now.
 * @param changed identities that have, or null after a change of owners
 */
export async function followRequests(author: Author, leavers: string[], changed: string[] | null): Promise<void> {
  const concerned = await author.tx.sql<AccessRequest>(
    `SELECT * FROM access_requests WHERE status = 'pending' AND ($1::uuid[] IS NULL OR user_id = ANY ($1) OR approver_ids && $1)`,
    [changed],
  );
  await changeEach(author, concerned, (request, setting) =>
    leavers.includes(request.user_id)
      ? ended(request, 'cancelled', { code: 'leaver', message: 'The person has left.' })
      : rerouted(request, setting),
  );
}
