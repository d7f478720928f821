import type { ResourceChange } from '@tenure/platform/event-store';
import { conflict, forbidden, HOUR, invalid, isoTime, SECOND, unique, type Instant } from '@tenure/platform/runtime';
import { OrgChart } from '../cases/org-chart';
import type { GovernanceSettings } from '../settings/governance-settings';
import { AccessRequest, type ApprovalStep, type RequestAct, type RequestState } from './access-request';

/** All that a decision on a request may know beside the request. */
export interface Setting {
  chart: OrgChart;
  settings: GovernanceSettings;
  now: Instant;
}

export type RequestChange = ResourceChange<AccessRequest>;

/** The handler asks lifecycle at once. The timer is for a crash in between. */
const GRANT_AGAIN_AFTER = 3 * SECOND;
export const WITH_NOBODY = {
  approver_ids: [],
  with_admins: false,
  escalation_level: 0,
  remind_at: null,
  escalate_at: null,
};

export function openStep({ steps }: RequestState): ApprovalStep | undefined {
  return steps.find(({ decision }) => decision === null);
}

export function isToBeGranted(request: RequestState): boolean {
  return request.status === 'pending' && openStep(request) === undefined;
}

function partiesTo({ user_id, requested_by }: RequestState): (string | null)[] {
  return [user_id, requested_by];
}

function decidersOf({ steps }: RequestState): string[] {
  return steps.flatMap(({ decided_by }) => decided_by ?? []);
}

function ruledOut(request: RequestState): (string | null)[] {
  return [...partiesTo(request), ...decidersOf(request)];
}

/** Everyone who may decide it now. */
export function approversOf(request: RequestState, chart: OrgChart): string[] {
  const all = unique([...request.approver_ids, ...(request.with_admins ? chart.admins : [])]);
  return all.filter((id) => !ruledOut(request).includes(id));
}

function timed(request: RequestState): RequestState {
  const times = [request.remind_at, request.escalate_at, request.deadline].filter((time) => time !== null);
  return { ...request, wake_at: times.sort()[0] ?? null };
}

function after(hours: number, { now }: Setting): string {
  return isoTime(now + Math.round(hours * HOUR));
}

/** @param approverId null for the admins, past whom there is nobody to escalate to */
function alsoWith(request: RequestState, approverId: string | null, setting: Setting): RequestState {
  return timed({
    ...request,
    approver_ids: request.approver_ids.concat(approverId ?? []),
    with_admins: approverId === null,
    remind_at: after(setting.settings.remind_after_hours, setting),
    escalate_at: approverId === null ? null : after(setting.settings.escalate_after_hours, setting),
  });
}

function withDecision(
  request: RequestState,
  decision: ApprovalStep['decision'],
  by: string,
  { now }: Setting,
): RequestState {
  const open = openStep(request);
  return {
    ...request,
    steps: request.steps.map((step) =>
      step === open ? { ...step, decision, decided_by: by, decided_at: isoTime(now) } : step,
    ),
  };
}

function approverFor(request: RequestState, { kind, entitlement_id }: ApprovalStep, chart: OrgChart): string | null {
  if (kind === 'manager') return chart.managerOf(request.user_id, partiesTo(request));
  return entitlement_id === null ? null : chart.ownerOf(entitlement_id, partiesTo(request));
}

/** Hands the first undecided step to its approver. Nobody is asked twice, and an `admin` step wants a new pair of eyes if there is one. */
export function routed(given: RequestState, setting: Setting): RequestState {
  const { chart, now } = setting;
  const request = { ...given, ...WITH_NOBODY };
  const step = openStep(request);
  if (step === undefined) return { ...request, wake_at: isoTime(now + GRANT_AGAIN_AFTER) };
  const approver = approverFor(request, step, chart);
  const steps = request.steps.map((each) => (each === step ? { ...step, routed_to: approver } : each));
  const asked = alsoWith({ ...request, steps }, approver, setting);
  const earlier = decidersOf(request).find((id) => (approver === null ? chart.admins.includes(id) : id === approver));
  if (earlier === undefined || (step.kind === 'admin' && approversOf(asked, chart).length > 0)) return asked;
  return routed(withDecision(request, 'approved', earlier, setting), setting);
}

export function ended(
  request: RequestState,
  status: RequestState['status'],
  why?: { code: string; message: string },
): RequestChange {
  return {
    verb: status,
    row: {
      ...request,
      ...WITH_NOBODY,
      status,
      wake_at: null,
      reason_code: why?.code ?? null,
      reason: why?.message ?? null,
    },
  };
}

function assertOpen(request: RequestState): void {
  if (request.status !== 'pending' || isToBeGranted(request))
    throw conflict(
      'already_decided',
      `This request is ${request.status === 'pending' ? 'approved' : request.status} already.`,
    );
}

function decided(
  request: RequestState,
  by: string | null,
  approves: boolean,
  comment: string | null,
  setting: Setting,
): RequestChange {
  if (by === null || partiesTo(request).includes(by))
    throw forbidden('own_request', 'Nobody decides their own request.');
  if (decidersOf(request).includes(by)) throw conflict('already_decided', 'You have decided this request already.');
  assertOpen(request);
  if (!approversOf(request, setting.chart).includes(by))
    throw forbidden('not_the_approver', 'This request waits for someone else.');
  const number = request.steps.findIndex(({ decision }) => decision === null);
  const next = {
    ...withDecision(request, approves ? 'approved' : 'rejected', by, setting),
    comments: { ...request.comments, ...(comment && { [number]: comment }) },
  };
  return approves ? { verb: 'step-approved', row: routed(next, setting) } : ended(next, 'rejected');
}

export function actedOn(request: RequestState, act: RequestAct, by: string | null, setting: Setting): RequestChange {
  switch (act.act) {
    case 'approve':
    case 'reject':
      return decided(request, by, act.act === 'approve', act.comment, setting);
    case 'cancel':
      if (!act.forAnyone && (by === null || !partiesTo(request).includes(by)))
        throw forbidden('not_your_request', 'This request is not yours.');
      assertOpen(request);
      return ended(request, 'cancelled');
    case 'reassign':
      assertOpen(request);
      if (by === request.user_id) throw forbidden('own_request', 'Nobody chooses who decides their own request.');
      if (!setting.chart.canDecide(act.approverId) || ruledOut(request).includes(act.approverId))
        throw invalid('approver_id', 'must be an active person who has neither asked for it nor decided it');
      return { verb: 'reassigned', row: alsoWith({ ...request, ...WITH_NOBODY }, act.approverId, setting) };
  }
}

/** What the time alone does to a request. */
export function woken(request: RequestState, setting: Setting): RequestChange | null {
  const isDue = (time: string | null): boolean => time !== null && Date.parse(time) <= setting.now;
  if (request.status !== 'pending' || isToBeGranted(request)) return null;
  if (isDue(request.deadline)) return ended(request, 'expired');
  if (isDue(request.escalate_at)) {
    const { approver_ids, escalation_level } = request;
    const next =
      escalation_level < setting.settings.escalation_levels
        ? setting.chart.managerOf(String(approver_ids.at(-1)), [...ruledOut(request), ...approver_ids])
        : null;
    return { verb: 'escalated', row: alsoWith({ ...request, escalation_level: escalation_level + 1 }, next, setting) };
  }
  if (!isDue(request.remind_at)) return null;
  return {
    verb: 'reminded',
    row: timed({ ...request, remind_at: after(setting.settings.remind_after_hours, setting) }),
  };
}

/** After managers or owners have changed, or approvers have left or been suspended. */
export function rerouted(request: RequestState, setting: Setting): RequestChange | null {
  const step = openStep(request);
  if (step === undefined) return null;
  if (approverFor(request, step, setting.chart) !== step.routed_to)
    return { verb: 'reassigned', row: routed(request, setting) };
  const approver_ids = request.approver_ids.filter((id) => setting.chart.canDecide(id));
  if (approver_ids.length === request.approver_ids.length) return null;
  const isLeftToOthers = approver_ids.length > 0 || request.with_admins;
  return { verb: 'reassigned', row: isLeftToOthers ? { ...request, approver_ids } : routed(request, setting) };
}
