import { route } from '@tenure/platform/bus';

export const approveOperation = route<string, null>('lifecycle', 'approve-operation');
export const cancelOperation = route<string, null>('lifecycle', 'cancel-operation');
/** Answers with the id of the operation that undoes it. */
export const undoOperation = route<string, string>('lifecycle', 'undo-operation');
