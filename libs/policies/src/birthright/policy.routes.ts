import { route } from '@tenure/platform/bus';
import type { Saved } from '@tenure/platform/event-store';
import { derivedId } from '@tenure/platform/runtime';
import type { PolicyStatus } from '@tenure/rules';
import type { Edit } from '../catalogue/catalogue.routes';
import type { NewPolicy, PolicyChanges } from './policy.inputs';
import type { BirthrightPolicy } from './policy.resource';

export type SavedPolicy = Saved<BirthrightPolicy>;

export const createPolicy = route<NewPolicy, SavedPolicy>('policies', 'create-policy');
export const updatePolicy = route<Edit<PolicyChanges>, SavedPolicy>('policies', 'update-policy');
export const setPolicyStatus = route<{ id: string; status: PolicyStatus }, SavedPolicy>(
  'policies',
  'set-policy-status',
);

export interface PolicyChange {
  policyId: string;
  revision: number;
}

/** Lifecycle also learns of each change from its event. This only makes the operation exist before the write answers. */
export const announcePolicyChange = route<PolicyChange, null>('lifecycle', 'policy-changed', true);

export function reevaluationId({ policyId, revision }: PolicyChange): string {
  return derivedId('re-evaluation', policyId, String(revision));
}
