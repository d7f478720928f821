import { DAY, partition, unique, type Instant } from '@tenure/platform/runtime';
import type { RiskFacts } from './risk-facts';

export const BASELINE_DAYS = 28;

const LEAST_HISTORY = 7;
/** So that a tool which is used once a day may be used a few times. */
const LEEWAY = 10;

/**
 * The tools whose use today or yesterday departs from the agent's own four weeks before: by three standard deviations
 * and more than a little, or by being new. Null until it has a week of history.
 */
export function toolDepartures(uses: RiskFacts['tool_uses'], now: Instant): string[] | null {
  const yesterday = Math.floor(now / DAY) - 1;
  const [recent, earlier] = partition(
    uses.filter(({ day }) => day >= yesterday - BASELINE_DAYS),
    ({ day }) => day >= yesterday,
  );
  const days = yesterday - Math.min(...earlier.map(({ day }) => day));
  if (days < LEAST_HISTORY) return null;
  const departing = recent.filter(({ tool_id, count }) => {
    const counts = earlier.filter((use) => use.tool_id === tool_id).map((use) => use.count);
    const mean = counts.reduce((sum, each) => sum + each, 0) / days;
    const variance = Math.max(counts.reduce((sum, each) => sum + each ** 2, 0) / days - mean ** 2, 0);
    return counts.length === 0 || count > mean + Math.max(3 * Math.sqrt(variance), mean, LEEWAY);
  });
  return unique(departing.map(({ tool_id }) => tool_id));
}
