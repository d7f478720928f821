import { route } from '@tenure/platform/bus';
import type { PolicyStatus } from '@tenure/rules';
import type { Edit } from '../catalogue/catalogue.routes';
import type { ChangedPolicy } from './policy-changes';
import type { NewPolicy, PolicyChanges } from './policy.inputs';

export const createPolicy = route<NewPolicy, ChangedPolicy>('policies', 'create-policy');
export const updatePolicy = route<Edit<PolicyChanges>, ChangedPolicy>('policies', 'update-policy');
export const setPolicyStatus = route<Edit<PolicyStatus>, ChangedPolicy>('policies', 'set-policy-status');
export const revertPolicyChange = route<string, string>('policies', 'revert-policy-change', true);

/** Lifecycle also learns of each change from its event. This only makes the operation exist before the write answers. */
export const announcePolicyChanges = route<null, null>('lifecycle', 'policies-changed', true);
