import { ForwardMigration } from './forward-migration';

/** Roles belong to the cluster, so an administrator or another database may have made them, even just now. */
export class Roles1797724800000 extends ForwardMigration {
  protected readonly statements = `
    DO $$
    DECLARE
      name text;
    BEGIN
      FOREACH name IN ARRAY ARRAY['tenure_tenant', 'tenure_worker'] LOOP
        BEGIN
          IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = name) THEN
            EXECUTE format('CREATE ROLE %I NOLOGIN', name);
            EXECUTE format('GRANT %I TO CURRENT_USER', name);
          END IF;
        EXCEPTION WHEN duplicate_object OR unique_violation THEN
          NULL;
        END;
        IF NOT pg_has_role(name, 'MEMBER') THEN
          EXECUTE format('GRANT %I TO CURRENT_USER', name);
        END IF;
        EXECUTE format('GRANT USAGE ON SCHEMA %I TO %I', current_schema(), name);
      END LOOP;
    EXCEPTION WHEN insufficient_privilege THEN
      RAISE 'its user needs two roles. As an administrator, run: CREATE ROLE tenure_tenant; '
            'CREATE ROLE tenure_worker; GRANT tenure_tenant, tenure_worker TO %', quote_ident(current_user);
    END $$`;
}
