import type { Author, Fields } from '@tenure/platform/event-store';
import { conflict, notFound } from '@tenure/platform/runtime';
import { logChange, PolicyChange } from './policy-changes';
import { birthrightPolicies, type BirthrightPolicy } from './policy.resource';

const FIELDS = [
  'name',
  'description',
  'priority',
  'conditions',
  'entitlement_ids',
  'status',
  'evaluation_mode',
  'grace_period_days',
] as const;

/** Only what the change itself touched, so that later edits of other fields stay. A new policy becomes inactive. */
function restoring({ before, after }: PolicyChange): Partial<Fields<BirthrightPolicy>> {
  if (before === null) return { status: 'inactive' };
  const touched = FIELDS.filter((field) => JSON.stringify(before[field]) !== JSON.stringify(after[field]));
  return Object.fromEntries(touched.map((field) => [field, before[field]]));
}

/** @returns the id of the change that takes it back, which is the same however often it is asked for */
export async function revertChange(author: Author, changeId: string): Promise<string> {
  const { tx } = author;
  const [done] = await tx.sql<PolicyChange>('SELECT id FROM policy_changes WHERE reverts = $1', [changeId]);
  if (done !== undefined) return done.id;
  const change = await tx.find(PolicyChange, changeId);
  if (change === undefined) throw notFound('policy change');
  const policy = await birthrightPolicies.get(tx, change.policy_id);
  if (policy.status === 'archived' && change.after.status !== 'archived') {
    throw conflict('policy_archived', 'A later change archived this policy. Take that one back first.');
  }
  const restored = { ...policy, ...restoring(change) };
  const deleted = await tx.sql<{ id: string }>('SELECT id FROM entitlements WHERE deleted_at IS NOT NULL');
  const entitlement_ids = restored.entitlement_ids.filter(
    (id) => !deleted.some((entitlement) => entitlement.id === id),
  );
  const saved = await birthrightPolicies.update(
    author,
    policy.id,
    { ...restoring(change), entitlement_ids },
    'restored',
  );
  return (await logChange(author, policy, saved, changeId)).operation_id;
}
