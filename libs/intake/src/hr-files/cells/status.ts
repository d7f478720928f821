import { bareName } from '../column-names';

export const ROSTER_STATUSES = ['active', 'suspended', 'terminated', 'upcoming'] as const;
export type RosterStatus = (typeof ROSTER_STATUSES)[number];

const SYNONYMS: Record<RosterStatus, string> = {
  // Someone on leave is still employed. A mapping can make that a suspension instead.
  active:
    'a, y, yes, true, 1, employed, current, enabled, hired, rehired, working, probation, on probation, notice, on notice, ' +
    'l, leave, on leave, loa, leave of absence, paid leave, unpaid leave, parental leave, maternity leave, sabbatical',
  suspended: 's, suspension, furlough, furloughed, garden leave',
  terminated:
    't, i, n, no, false, 0, term, termed, inactive, not active, left, leaver, former, separated, resigned, retired, deceased, ' +
    'dismissed, laid off, exited, ended, disabled, deactivated, offboarded, voluntarily terminated, terminated for cause',
  upcoming: 'pending, pre-hire, future, future hire, future start, incoming, onboarding, not started',
};

const STATUSES = new Map(
  ROSTER_STATUSES.flatMap((status) =>
    [status, ...SYNONYMS[status].split(',')].map((word) => [bareName(word), status] as const),
  ),
);

/** @param own the source's own words, which count above the usual ones */
export function knownStatus(cell: string, own: Record<string, RosterStatus> = {}): RosterStatus | undefined {
  const keyOf = (text: string): string => bareName(text) || text.trim();
  return Object.entries(own).find(([name]) => keyOf(name) === keyOf(cell))?.[1] ?? STATUSES.get(bareName(cell));
}
