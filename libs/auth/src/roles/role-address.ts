import { Entity, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow } from '@tenure/platform/database';

/** The address that a user had when they were given their role. A feed can change the address, and must not pass the role on by that. */
@Entity('role_addresses')
export class RoleAddress extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Optional('uuid') address_id!: string | null;
}
