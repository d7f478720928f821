import type { IncomingRecord } from '@tenure/platform/bus';
import { recordData } from '@tenure/platform/http';
import { DomainError } from '@tenure/platform/runtime';
import { readHrEvent, type ReadHrEvent } from './read-hr-event';

export function readHrRecord({ value }: Pick<IncomingRecord, 'value'>): ReadHrEvent {
  try {
    return readHrEvent(recordData(value));
  } catch (error) {
    if (error instanceof DomainError) return { errors: error.errors };
    throw error;
  }
}
