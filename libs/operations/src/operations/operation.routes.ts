import { route } from '@tenure/platform/bus';

export const approveOperation = route<string, null>('lifecycle', 'approve-operation');
/** Approves it for these people, and rejects it for all others. */
export const approveSome = route<{ id: string; userIds: string[] }, null>('lifecycle', 'approve-some');
export const cancelOperation = route<string, null>('lifecycle', 'cancel-operation');
/** Answers with the id of the operation that undoes it. */
export const undoOperation = route<string, string>('lifecycle', 'undo-operation');
