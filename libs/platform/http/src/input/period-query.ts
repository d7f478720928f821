import { dateShape, DAY, instantOf, isoTime } from '@tenure/platform/runtime';
import { DateOrTime } from './fields';
import { PageQuery } from './page-query';

export class PeriodQuery extends PageQuery {
  @DateOrTime({ optional: true, description: 'At or after. A date is a whole day in UTC.' }) from?: string;
  @DateOrTime({ optional: true, description: 'At or before.' }) to?: string;
}

/** Its first and last instants. */
export function periodOf({ from, to }: Pick<PeriodQuery, 'from' | 'to'>): {
  from: string | undefined;
  to: string | undefined;
} {
  return {
    from: from && isoTime(instantOf(from)),
    to: to && isoTime(instantOf(to) + (dateShape(to) === 'date' ? DAY - 1 : 0)),
  };
}
