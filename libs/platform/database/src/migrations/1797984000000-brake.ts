import { ForwardMigration } from './forward-migration';

export class Brake1797984000000 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE tenants ADD brake_leaver_percent integer NOT NULL DEFAULT 50;
    ALTER TABLE tenants ALTER brake_leaver_percent DROP DEFAULT;

    ALTER TABLE operations ADD active_before integer;

    ALTER TABLE operation_people
      ADD harm text,
      ADD changes jsonb,
      ADD waiting bytea,
      ADD rejected_at timestamptz;
  `;
}
