import { managedApplications, managedEntitlements } from '../catalogue/catalogue';
import { managedTools } from '../catalogue/tools';
import { managedGroups } from '../groups/groups';
import { managedRoles } from '../roles/roles';
import { managedSodRules } from '../separation-of-duties/sod-rules';
import type { AnyManaged } from './managed';

export const ALL_MANAGED: AnyManaged[] = [
  managedApplications,
  managedEntitlements,
  managedTools,
  managedGroups,
  managedRoles,
  managedSodRules,
];
