import {
  AttributesField,
  Choice,
  Email,
  Flag,
  ForeignId,
  Id,
  Note,
  PageQuery,
  Secret,
  Text,
} from '@tenure/platform/http';
import { STATES, type Attributes } from '@tenure/rules';
import type { IdentityCommand, UserFields } from '../identities/identity.commands';

class UserDetails {
  @Text({ nullable: true }) display_name?: string | null;
  @ForeignId({ nullable: true, description: "The HR system's person_id." }) external_id?: string | null;
  @Id({ nullable: true }) manager_id?: string | null;
  @Secret({
    optional: true,
    most: 1024,
    description: 'For signing in to Tenure itself. Setting it ends their sessions.',
  })
  password?: string;
  @AttributesField({ nullable: true }) attributes?: Attributes | null;
}

export class NewUser extends UserDetails {
  @Email() email!: string;
}

export class UserChanges extends UserDetails {
  @Email({ nullable: true }) email?: string | null;
}

export class TransitionInput {
  @Text() target_state!: string;
  @Note() reason?: string | null;
  @Id({ nullable: true, description: 'Brings back what that snapshot shows was given by name.' }) restore_snapshot_id?:
    string | null;
}

export class UserQuery extends PageQuery {
  @Text({ optional: true }) external_id?: string;
  @Text({ optional: true }) email?: string;
  @Text({ optional: true }) state?: string;
  @Choice(STATES, { optional: true, description: 'Takes in the custom states that behave as it does.' })
  base_state?: string;
  @Text({ optional: true, least: 0, description: 'Part of a name, an email address or an external id.' }) q?: string;
  @Flag() archived?: boolean;
  @Text({ optional: true }) department?: string;
  @Text({ optional: true }) location?: string;
  @Choice(['created', 'name'], { optional: true }) sort?: string;
}

export function userFields({ email, display_name, manager_id, external_id, attributes }: UserChanges): UserFields {
  const profile = {
    ...(email !== undefined && { email }),
    ...(display_name !== undefined && { displayName: display_name }),
    ...(manager_id !== undefined && { manager: manager_id === null ? null : { id: manager_id } }),
  };
  return { externalId: external_id, attributes, profile };
}

export function transitionCommand(userId: string, body: TransitionInput): IdentityCommand {
  const { target_state: target, reason = null, restore_snapshot_id: restoreSnapshotId = null } = body;
  return { type: 'transition', userId, target, reason, restoreSnapshotId };
}
