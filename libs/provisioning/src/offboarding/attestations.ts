import { Column, Entity, Index } from 'typeorm';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import type { Actor } from '@tenure/platform/runtime';
import { ACCOUNTS_LOCK } from '../deliveries/delivery';

/** A named person's word that a leaver's access is gone where Tenure could not look, or that a secret of theirs may go on working. */
@Entity('attestations')
@Index('attestations_by_user', ['tenant_id', 'user_id'])
export class Attestation extends ResourceRow {
  @Column('uuid') user_id!: string;
  /** Null for the step of an application that has no connector. */
  @Optional('uuid') connector_id!: string | null;
  @Optional('uuid') application_id!: string | null;
  @Optional('uuid') secret_id!: string | null;
  @Column('jsonb') attested_by!: Actor;
  @Optional('text') reason!: string | null;
}

export const attestations = new Resource({
  name: 'attestation',
  table: Attestation,
  personal: { reason: null },
  added: { secret_id: null },
  lock: ACCOUNTS_LOCK,
});
