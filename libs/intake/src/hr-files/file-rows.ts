import type { FieldError, Worded, Wording } from '@tenure/platform/runtime';
import type { DateOrder } from './cells/read-date';
import type { RosterStatus } from './cells/status';

/** An HR event as a file states it: translated, and still to be validated like any other. */
export interface FileEvent {
  id?: string;
  type: string;
  person_id: string;
  effective_at: string;
  time_zone?: string;
  occurred_at?: string;
  reason?: string;
  replaces?: string;
  attributes: Record<string, unknown>;
}

/** A row of a roster. An attribute is null where its cell is empty. */
export interface FilePerson {
  person_id: string;
  hire_date?: string;
  /** Left out if the file has no such column. */
  termination_date?: string | null;
  status?: RosterStatus;
  reason?: string;
  attributes: Record<string, unknown>;
}

export type FileKind = 'events' | 'roster';

export type RowError = FieldError & Worded;

/** `row` is the line of the file on which the row starts. An error's `field` is a column's header, or `row`. */
export type FileRow = { row: number } & (
  { event: FileEvent } | { person: FilePerson; warnings?: Wording[] } | { errors: RowError[] }
);

/** How one source's files are to be read. */
export interface FileOptions {
  encoding?: string;
  dateOrder?: DateOrder;
  sheet?: string;
  /** What a header stands for, by the header; null leaves the column out. */
  columns?: Record<string, string | null>;
  statuses?: Record<string, RosterStatus>;
}

/** What reading a file has found out about it as a whole. */
export interface FileNotes {
  kind: FileKind | null;
  /** Where each column goes. */
  columns: { header: string; target: string | null }[];
  warnings: string[];
}
