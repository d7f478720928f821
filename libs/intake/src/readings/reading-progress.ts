import { EFFECTS_OF_STATEMENTS, HR_STATUSES, type Outcome, type StatementEffect } from '@tenure/lifecycle/contract';
import { addUp, type OperationRow, type Progress } from '@tenure/operations/contract';
import { unique, worded, type Answer, type Wording } from '@tenure/platform/runtime';
import { IMPORT } from './reading';

/** A row, or someone who was absent, with the decider's answer. */
export type Ended = { row?: number; key: string; warnings: Wording[] } & Answer<Outcome>;

const EFFECT_NAMES: Partial<Record<StatementEffect, string>> = { left: 'archived', returned: 'unarchived' };

function zeros(names: readonly string[]): Record<string, number> {
  return Object.fromEntries([...names, 'provisioned', 'revoked'].map((name) => [name, 0]));
}

export const NOTHING_IMPORTED = zeros([...HR_STATUSES, 'joiners', 'movers', 'leavers', 'absent']);
export const NOTHING_SYNCED = zeros([
  'scanned',
  'absent',
  ...EFFECTS_OF_STATEMENTS.map((effect) => syncAction(effect)),
]);

/** What a directory sync calls it. */
export function syncAction(effect: StatementEffect): string {
  return EFFECT_NAMES[effect] ?? effect;
}

export function warningsOf(end: Ended): Wording[] {
  return [...end.warnings, ...('result' in end ? (end.result.warnings ?? []) : [])];
}

function countsOf(kind: string, end: Ended): Record<string, number> {
  if ('refusal' in end) return {};
  const {
    status = 'applied',
    effect = 'updated',
    eventType,
    summary: { provisioned, revoked },
  } = end.result;
  const absent = Number(end.row === undefined && effect === 'left');
  const own =
    kind === IMPORT
      ? { ...(end.row !== undefined && { [status]: 1 }), ...(eventType && { [`${eventType}s`]: 1 }) }
      : { [syncAction(effect)]: 1 };
  return { ...own, absent, provisioned, revoked };
}

export function readingProgress({ kind, input }: OperationRow, ended: Ended[]): Progress {
  const who = (type: string): string[] =>
    unique(ended.flatMap((end) => ('result' in end && end.result.eventType === type ? end.key : [])));
  const warnings = ended.flatMap((end) =>
    warningsOf(end).map((warning) => ({ row: end.row, code: 'warning', ...worded(warning) })),
  );
  return {
    processed: ended.filter(({ row }) => row !== undefined).length,
    counts: addUp(ended.map((end) => countsOf(kind, end))),
    errors: ended.flatMap((end) =>
      'refusal' in end ? { row: end.row, code: end.refusal.code, message: end.refusal.message } : [],
    ),
    lists: {
      ...(kind === IMPORT && { warnings }),
      ...(input.dry_run === true && {
        would_join: who('joiner'),
        would_move: who('mover'),
        would_leave: who('leaver'),
      }),
    },
  };
}
