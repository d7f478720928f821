import { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { conflict, forbidden, HOUR, isoTime, newId, notFound, unique } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { userOf } from '../cases/desk';
import { OrgChart } from '../cases/org-chart';
import { needsFurtherApproval } from '../risk/risk-policies';
import { readGovernanceSettings, type StepKind } from '../settings/governance-settings';
import type { ApprovalStep, Cart, RequestState, Wish } from './access-request';
import { REQUESTABLE, standingTo, type Requestable } from './catalogue';
import { saveRequests } from './save-requests';
import { routed, WITH_NOBODY } from './workflow';

type Offered = Requestable & { held: boolean; pending: boolean };

function itemFor({ entitlement_id, role_id }: Wish, offered: Offered[]): Offered {
  const [type, field] = role_id === undefined ? ['entitlement', 'entitlement_id'] : ['role', 'role_id'];
  const item = offered.find((each) => each.type === type && each.id === (role_id ?? entitlement_id));
  if (item === undefined) throw notFound(`${type} that can be requested`, field);
  if (item.held) throw conflict('already_held', `"${item.name}" is held already.`, field);
  if (item.pending) throw conflict('duplicate_request', `A request for "${item.name}" is pending already.`, field);
  item.pending = true;
  return item;
}

/** A role is approved by each owner of what it gives. */
function stepsFor(kinds: StepKind[], { entitlement_ids }: Requestable, chart: OrgChart): ApprovalStep[] {
  const byOwner = new Map(entitlement_ids.map((id) => [chart.ownerOf(id, []), id]));
  return kinds.flatMap((kind) =>
    (kind === 'owner' ? [...byOwner.values()] : [null]).map((entitlement_id) => ({
      kind,
      entitlement_id,
      routed_to: null,
      decision: null,
      decided_by: null,
      decided_at: null,
    })),
  );
}

export async function assertMayAskFor(tx: Transaction, by: string | null, { userId, forAnyone }: Cart): Promise<void> {
  if (forAnyone || by === userId) return;
  if (by === null || (await OrgChart.load(tx, [userId], [])).member(userId)?.above_id !== by)
    throw forbidden(
      'forbidden',
      'You can ask for yourself, for those who report to you, and for your machine identities.',
    );
}

/** A request for each wish, or none. */
export async function submit(author: Author, { userId, wishes, justification, expiresAt }: Cart): Promise<string[]> {
  const { tx, actor } = author;
  const offered = await tx.sql<Offered>(`SELECT *, ${standingTo('$1')} FROM ${REQUESTABLE} WHERE id = ANY ($2)`, [
    userId,
    wishes.map((wish) => wish.role_id ?? wish.entitlement_id),
  ]);
  const chart = await OrgChart.load(
    tx,
    [userId],
    offered.flatMap(({ entitlement_ids }) => entitlement_ids),
  );
  const member = chart.member(userId);
  if (member === undefined) throw notFound('user');
  if (hasGone(member.state)) throw conflict('invalid_state', 'Someone who has left cannot be given access.');
  const setting = { chart, settings: await readGovernanceSettings(tx), now: Date.now() };
  const added: StepKind[] = (await needsFurtherApproval(tx, userId)) ? ['admin'] : [];
  const lastsUntil = setting.now + Math.round(setting.settings.expire_after_hours * HOUR);
  const requests = wishes.map((wish) => {
    const item = itemFor(wish, offered);
    const request: RequestState = {
      id: newId(),
      user_id: userId,
      requested_by: userOf(actor),
      entitlement_id: wish.entitlement_id ?? null,
      role_id: wish.role_id ?? null,
      parameters: wish.parameters ?? null,
      risk_level: item.risk_level,
      justification,
      expires_at: expiresAt,
      status: 'pending',
      reason_code: null,
      reason: null,
      steps: stepsFor(unique([...setting.settings.workflows[item.risk_level], ...added]), item, chart),
      comments: {},
      ...WITH_NOBODY,
      deadline: isoTime(Math.min(lastsUntil, expiresAt === null ? Infinity : Date.parse(expiresAt))),
      wake_at: null,
    };
    return routed(request, setting);
  });
  await saveRequests(
    author,
    requests.map((row) => ({ verb: 'created', row })),
    setting,
  );
  return requests.map(({ id }) => id);
}
