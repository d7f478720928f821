import { AttributesField, Choice, DateOrTime, Defaults, Id, Note, PageQuery, Text } from '@tenure/platform/http';
import { RISK_LEVELS } from '@tenure/policies/contract';
import type { Attributes } from '@tenure/rules';
import { type Machine, MACHINE_TYPES } from './machine';

class MachineDetails {
  @Note() description?: string | null;
  @Id({ nullable: true, description: 'Takes over when the owner leaves.' }) backup_owner_id?: string | null;
  @Choice(RISK_LEVELS, { optional: true }) risk_level?: Machine['riskLevel'];
  @DateOrTime({ nullable: true, description: 'It is deactivated then. A bare date means the end of that day.' })
  expires_at?: string | null;
  @AttributesField({ nullable: true }) attributes?: Attributes | null;
}

export const MACHINE_DEFAULTS = { description: null, backupOwnerId: null, riskLevel: 'low', expiresAt: null } as const;

@Defaults({ risk_level: MACHINE_DEFAULTS.riskLevel })
export class NewMachine extends MachineDetails {
  @Choice(MACHINE_TYPES) type!: Machine['type'];
  @Text() name!: string;
  @Id() owner_id!: string;
}

export class MachineChanges extends MachineDetails {
  @Text({ optional: true }) name?: string;
  @Id({ optional: true }) owner_id?: string;
}

export class MachineQuery extends PageQuery {
  @Choice(MACHINE_TYPES, { optional: true }) type?: string;
  @Text({ optional: true }) name?: string;
  @Text({ optional: true }) state?: string;
  @Id({ optional: true }) owner_id?: string;
  @Choice(RISK_LEVELS, { optional: true }) risk_level?: string;
  @DateOrTime({ optional: true, description: 'Not used since then, or never.' }) unused_since?: string;
}
