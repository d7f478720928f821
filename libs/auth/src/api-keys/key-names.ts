import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { TenantRow } from '@tenure/platform/database';

/** What a user calls their key is theirs, so it stays out of the events and goes when they are erased. */
@Entity('key_names')
@Index('key_names_by_user', ['tenant_id', 'user_id'])
export class KeyName extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') name!: string;
}
