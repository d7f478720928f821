import type { Instant } from '@tenure/platform/runtime';
import { byEntitlement, revokeAt, type Source } from './source';

export const ACTION_TYPES = ['provision', 'revoke', 'schedule_revoke', 'cancel_revoke', 'skip'] as const;

export type ActionType = (typeof ACTION_TYPES)[number];

export interface Action {
  type: ActionType;
  entitlementId: string;
  assignmentId: string | null;
  policyId: string | null;
  /** The revocation that this schedules, cancels or carries out. */
  scheduledAt?: Instant;
  /** Why a grant was withheld. */
  error?: string;
}

export interface ActionSummary {
  provisioned: number;
  revoked: number;
  skipped: number;
  scheduled: number;
}

function action(type: ActionType, source: Source, scheduledAt: Instant | null = null): Action {
  return {
    type,
    entitlementId: source.entitlementId,
    assignmentId: source.id,
    policyId: source.type === 'birthright' ? source.originId : null,
    ...(scheduledAt !== null && { scheduledAt }),
  };
}

function lastToLapse(sources: Source[]): Source {
  return sources.reduce((last, source) =>
    (source.lapsesAt ?? Infinity) > (last.lapsesAt ?? Infinity) ? source : last,
  );
}

function actionsFor(before: Source[], after: Source[]): Action[] {
  const [was, is] = [revokeAt(before), revokeAt(after)];
  if (after.length === 0) return [action('revoke', lastToLapse(before), was)];
  const actions = after
    .filter(({ id }) => !before.some((source) => source.id === id))
    .map((source, index) => action(before.length === 0 && index === 0 ? 'provision' : 'skip', source));
  if (was !== is && was !== null) actions.push(action('cancel_revoke', lastToLapse(before), was));
  if (was !== is && is !== null) actions.push(action('schedule_revoke', lastToLapse(after), is));
  return actions;
}

/** Actions are about entitlements: one that keeps another source is neither revoked nor scheduled to be. */
export function actionsBetween(before: Source[], after: Source[]): Action[] {
  const [held, holds] = [byEntitlement(before), byEntitlement(after)];
  return [...new Set([...held.keys(), ...holds.keys()])].flatMap((id) =>
    actionsFor(held.get(id) ?? [], holds.get(id) ?? []),
  );
}

export function summarise(types: ActionType[]): ActionSummary {
  const count = (wanted: ActionType): number => types.filter((type) => type === wanted).length;
  return {
    provisioned: count('provision'),
    revoked: count('revoke'),
    skipped: count('skip'),
    scheduled: count('schedule_revoke'),
  };
}

export function takesAway({ type }: Action): boolean {
  return type === 'revoke' || type === 'schedule_revoke';
}
