import type { Condition, Scalar } from './conditions';
import { Tree } from './tree';

export type ParameterValues = Record<string, Scalar>;

export interface RoleParameter {
  name: string;
  description?: string | null;
  /** True unless it has a default. */
  required?: boolean;
  default?: Scalar;
  allowed_values?: Scalar[];
}

export interface Role {
  id: string;
  name: string;
  entitlement_ids: string[];
  parent_role_id: string | null;
  /** Whoever meets them has the role. That makes it a meta-role. */
  criteria: Condition[] | null;
  parameters: RoleParameter[];
  grace_period_days: number;
  deleted_at: string | null;
}

export interface ParameterProblem {
  name: string;
  message: string;
}

function valueProblem(parameter: RoleParameter, value: Scalar | undefined): string | null {
  if (value === undefined) return parameter.required === false ? null : 'is required';
  const allowed = parameter.allowed_values ?? [value];
  return allowed.includes(value) ? null : `must be one of ${allowed.join(', ')}`;
}

/** A role has its ancestors' entitlements and parameters beside its own. */
export class Roles extends Tree<Role> {
  constructor(roles: Role[]) {
    super(roles, (role) => role.parent_role_id);
  }

  entitlementsOf(id: string): string[] {
    return [...new Set(this.lineage(id).flatMap((role) => role.entitlement_ids))];
  }

  /** The given values over the defaults. Undefined if that leaves none. */
  valuesFor(id: string, given: ParameterValues = {}): ParameterValues | undefined {
    const values = this.settings(id, given).flatMap(([{ name }, value]) =>
      value === undefined ? [] : [[name, value] as const],
    );
    return values.length === 0 ? undefined : Object.fromEntries(values);
  }

  /** With these values for the role's parameters. Values for any others count for nothing. */
  problemsWith(id: string, given: ParameterValues = {}): ParameterProblem[] {
    return this.settings(id, given).flatMap(([parameter, value]) => {
      const message = valueProblem(parameter, value);
      return message === null ? [] : { name: parameter.name, message };
    });
  }

  /** Of two with one name, the child's stands. */
  parametersOf(id: string): RoleParameter[] {
    const all = this.lineage(id)
      .toReversed()
      .flatMap((role) => role.parameters);
    return [...new Map(all.map((parameter) => [parameter.name, parameter])).values()];
  }

  private settings(id: string, given: ParameterValues): [RoleParameter, Scalar | undefined][] {
    return this.parametersOf(id).map((parameter) => [
      parameter,
      Object.hasOwn(given, parameter.name) ? given[parameter.name] : parameter.default,
    ]);
  }
}
