import { spelledOut, type FieldError, type Worded } from '@tenure/platform/runtime';

/** An error or a warning, as it is stored. */
export interface Notice extends Worded {
  errors?: (FieldError & Worded)[];
}

/** Release 0.1 wrote a cell into the message itself, as a JSON string before one of these verbs. */
const QUOTED_IN_PLACE = /"(?:[^"\\]|\\.)*"(?= (?:is|looks) )/g;

/** As the API gives it. */
export function withValues<Stored extends Notice>(notice: Stored): Omit<Stored, 'values'> {
  const { values, ...rest } = notice;
  return { ...rest, message: spelledOut(notice), ...(notice.errors && { errors: notice.errors.map(withValues) }) };
}

/** It then has an empty list of values, which says that nothing is left to drop. */
export function withoutValues<Stored extends Notice>(notice: Stored): Stored {
  const isApart = notice.values !== undefined;
  const emptied = <Part extends Worded>(part: Part): Part => ({
    ...part,
    message: isApart ? part.message : part.message.replace(QUOTED_IN_PLACE, '…'),
    values: [],
  });
  return { ...emptied(notice), ...(notice.errors && { errors: notice.errors.map(emptied) }) };
}
