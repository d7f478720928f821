import type { Change } from './harm';

/** A value that fewer people share may be one person's own, and an operation's result outlasts erasure. */
const FEWEST_ALIKE = 3;

/** Of one field: its commonest change, how many have that one, and how many have any. */
export interface FieldTally extends Change {
  alike: number;
  people: number;
  /** It becomes empty for all of them. */
  emptied: boolean;
}

export interface FieldChange {
  field: string;
  /** What the source calls the field. */
  column: string;
  people: number;
  message: string;
}

function wordsFor({ from, to, alike, people, emptied }: FieldTally, whom: string): string {
  const way = `from ${from ?? 'empty'} to ${to ?? 'empty'}`;
  if (alike === people && alike >= FEWEST_ALIKE) return `went ${way} for ${whom}`;
  if (emptied) return `went to empty for ${whom}`;
  return alike >= FEWEST_ALIKE ? `changed for ${whom}, most often ${way}` : `changed for ${whom}`;
}

export function describeChange(tally: FieldTally, column: string, active: number): FieldChange {
  const { field, people } = tally;
  const subject = column.charAt(0).toUpperCase() + column.slice(1);
  return { field, column, people, message: `${subject} ${wordsFor(tally, `${people} of ${active} people`)}.` };
}
