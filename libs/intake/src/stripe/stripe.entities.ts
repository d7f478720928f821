import { Optional, TenantRow } from '@tenure/platform/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Subscription } from './subscriptions';

@Entity('stripe_settings')
export class StripeSettingsRow extends TenantRow {
  /** Sealed under the tenant's data key. */
  @Column('bytea') webhook_secret!: Buffer;
  @Column('text') customer_attribute!: string;
  @Column('integer') grace_days!: number;
}

@Entity('stripe_customers')
export class StripeCustomerRow extends TenantRow {
  @PrimaryColumn('text') id!: string;
  @Column('jsonb') subscriptions!: [string, Subscription][];
  /** The lapse that the customer's people have been told of. Null for none. */
  @Optional('timestamptz') applied_lapse!: string | null;
  /** Rises with each event. While it is ahead of `applied_version`, their deadlines may be out of date. */
  @Column('integer') version!: number;
  @Column('integer') applied_version!: number;
}

@Entity('stripe_events')
export class StripeEventRow extends TenantRow {
  @PrimaryColumn('text') id!: string;
}
