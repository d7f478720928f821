import { forgetDeclared, type Transaction } from '@tenure/platform/database';
import type { RecordedDecision } from '../identities/identity.events';
import { LIFECYCLE_DATA } from '../personal-data';
import { forgetManagerNames } from '../statements/manager-name';

/** The people whom these decisions erase, with the identities that they had absorbed. */
export function erasedBy(decisions: RecordedDecision[]): string[] {
  return decisions.flatMap(({ type, streamId, data }) =>
    type === 'identity.erased' ? [streamId, ...(data.erases ?? [])] : [],
  );
}

/** Takes erased people's values out of lifecycle's tables, so that the read models are as a rebuild would make them. */
export async function forgetInLifecycle(tx: Transaction, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await forgetDeclared(tx, LIFECYCLE_DATA, ids);
  await forgetManagerNames(tx);
}
