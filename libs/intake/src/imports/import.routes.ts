import type { NewOperation } from '@tenure/operations/contract';
import { route } from '@tenure/platform/bus';

/** Answers with the id of the operation, which after a retry is the first attempt's. */
export const startImport = route<NewOperation, string>('lifecycle', 'start-import');
