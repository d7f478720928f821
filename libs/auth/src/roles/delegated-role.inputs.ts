import { NO_LIMIT } from '@tenure/lifecycle/contract';
import { Choices, Defaults, Field, Flag, Ids, Note, PERMISSIONS, type Permission } from '@tenure/platform/http';
import { Conditions } from '@tenure/policies/contract';
import type { Condition } from '@tenure/rules';

/** No delegated role is served by any route that needs one of these. */
const ADMINS_ONLY: Permission[] = ['tenant:write', 'operations:write', 'tenants:provision'];

const DELEGABLE = PERMISSIONS.filter((permission) => !ADMINS_ONLY.includes(permission));

export const ROLE_NAME = /^[a-z][a-z0-9_]{0,62}$/;

export function roleNameProblem(value: unknown): string | null {
  return typeof value === 'string' && ROLE_NAME.test(value)
    ? null
    : 'must be a name such as help_desk: up to 63 small letters, digits and underscores, beginning with a letter';
}

class RoleDetails {
  @Note() description?: string | null;
  @Conditions({ nullable: true, least: 1, description: 'It covers the people who match them all. Null for everyone.' })
  conditions?: Condition[] | null;
  @Ids({ nullable: true, most: 1000, description: 'It covers only these applications. Null for all.' })
  application_ids?: string[] | null;
  @Flag({ optional: true, description: 'It covers only the applications that its holder owns, and those named.' })
  owned_applications?: boolean;
}

@Defaults(NO_LIMIT)
export class NewDelegatedRole extends RoleDetails {
  @Field(
    { schema: { type: String, pattern: ROLE_NAME.source }, check: roleNameProblem },
    { description: 'Such as help_desk_oslo. It cannot be changed.' },
  )
  name!: string;
  @Choices(DELEGABLE) permissions!: Permission[];
}

export class DelegatedRoleChanges extends RoleDetails {
  @Choices(DELEGABLE, { optional: true }) permissions?: Permission[];
}
