import { route } from '@tenure/platform/bus';
import type { PolicyStatus } from '@tenure/rules';
import type { Edit } from '../managed/managed';
import type { NewPolicy, PolicyChanges } from './policy.inputs';
import type { BirthrightPolicy } from './policy.resource';

export type ChangedPolicy = BirthrightPolicy & { operation_id: string };

export const createPolicy = route<NewPolicy, ChangedPolicy>('policies', 'create-policy');
export const updatePolicy = route<Edit<PolicyChanges>, ChangedPolicy>('policies', 'update-policy');
export const setPolicyStatus = route<Edit<PolicyStatus>, ChangedPolicy>('policies', 'set-policy-status');
