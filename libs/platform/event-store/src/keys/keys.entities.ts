import { TenantRow } from '@tenure/platform/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Both keys are sealed under the master key. */
@Entity('tenant_keys')
export class TenantKeysRow extends TenantRow {
  @Column('bytea') data_key!: Buffer;
  @Column('bytea') hash_key!: Buffer;
}

/** Sealed under the tenant's data key. Deleting the row erases the stream's personal values. */
@Entity('personal_keys')
export class PersonalKeyRow extends TenantRow {
  @PrimaryColumn('uuid') stream_id!: string;
  @Column('bytea') key!: Buffer;
}

/** A value that only one stream may have, as a hash under the tenant's hash key. */
@Entity('claims')
export class ClaimRow extends TenantRow {
  @PrimaryColumn('bytea') hash!: Buffer;
  @Column('uuid') stream_id!: string;
}
