import type { FieldError } from '@tenure/platform/runtime';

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

/** `row` is the line of the file on which the row starts. An error's `field` is a column's header, or `row`. */
export type EventRow = { row: number; event: FileEvent } | { row: number; errors: FieldError[] };
