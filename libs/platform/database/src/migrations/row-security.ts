// Released migrations are built from these statements, so what they produce must not change.

const OWN_TENANT = `tenant_id = (SELECT nullif(current_setting('tenure.tenant_id', true), '')::uuid)`;

export function tenantTable(table: string, rights = 'SELECT, INSERT, UPDATE, DELETE'): string {
  return `
    ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY own_tenant ON ${table} TO tenure_tenant USING (${OWN_TENANT});
    GRANT ${rights} ON ${table} TO tenure_tenant;`;
}

export function workerRights(table: string, rights: string): string {
  return `
    CREATE POLICY every_tenant ON ${table} TO tenure_worker USING (true);
    GRANT ${rights} ON ${table} TO tenure_worker;`;
}
