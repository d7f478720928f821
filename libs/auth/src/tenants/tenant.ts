import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { Column, Entity } from 'typeorm';

/** Its id is the tenant's. */
@Entity('tenants')
export class Tenant extends ResourceRow {
  @Column('text') name!: string;
  @Column('text') time_zone!: string;
  /** Its first admin. */
  @Optional('uuid') owner_id!: string | null;
}

export const tenants = new Resource({ name: 'tenant', table: Tenant });
