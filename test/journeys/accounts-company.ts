import { eventually, query } from '@tenure/platform/testing';
import { companyWith } from '../connectors/connected-company';
import { embedded } from '../servers';
import { ScimService } from '../systems/scim-service';

export const DATABASE = embedded.env.TENURE_DATABASE_URL;

/** Gives each test a made-up company, and a SCIM service in which it can make accounts by hand. */
export function companyWithAccounts() {
  const company = companyWith(ScimService);
  const sql = (text, ...more) => query(DATABASE, text, [company.tenant.id, ...more]);

  return Object.assign(company, {
    sql,

    /** Someone with the address NAME@example.com and the id E-NAME. Only Sales gives access. */
    hire: (name, attributes = {}, details = {}) =>
      company.tenant.user(attributes, { email: `${name}@example.com`, external_id: `E-${name}`, ...details }),

    byHand: (login, details = {}) => company.system.handMade({ login, ...details }),

    /** A connector that has read the target. */
    async read(settings) {
      company.connector = await company.connect(settings);
      await company.readAgain();
      return company.connector;
    },

    async readAgain() {
      await company.idle();
      const run = await company.tenant.reconcile(company.connector);
      await company.idle();
      return run;
    },

    async change(settings) {
      await company.tenant.send('PATCH', `/connectors/${company.connector.id}`, settings);
      await company.idle();
    },

    /** The inventory's record of the account of this name. */
    account: async (name) => (await company.tenant.all('/accounts')).find((account) => account.name === name),

    async decide(name, action, body = undefined) {
      const decided = await company.tenant.post(`/accounts/${(await company.account(name)).id}/${action}`, body);
      await company.idle();
      return decided;
    },

    /** The offboarding, once nothing more is being done about it. */
    async leave(user) {
      await company.tenant.become(user, 'deactivated');
      await company.idle();
      return company.tenant.offboarding(user);
    },

    writes: () => company.system.calls.filter(({ method }) => method !== 'GET'),

    alerts: async () => (await company.tenant.all('/alerts')).map(({ kind }) => kind).sort(),

    /** Until provisioning has seen all that was decided so far, and has tried all the work that follows from it. */
    async idle() {
      const [{ last_position }] = await query(DATABASE, 'SELECT last_position FROM event_log');
      await eventually(async () => {
        const busy = await sql(
          `SELECT name FROM checkpoints WHERE name = 'accounts' AND position::bigint < $2
           UNION ALL
           SELECT 'a delivery' FROM deliveries JOIN connectors ON connectors.id = connector_id
           WHERE deliveries.tenant_id = $1 AND enabled AND deleted_at IS NULL
             AND (status IN ('pending', 'failing') OR next_attempt_at <= now() OR awaits_listing AND error IS NULL)
           UNION ALL
           SELECT 'an edit' FROM operations WHERE tenant_id = $1 AND kind = 'connector_change' AND status = 'running'
           UNION ALL
           SELECT 'a listing' FROM connector_states
           WHERE tenant_id = $1 AND listing_due_at IS NOT NULL AND listing_failed_at IS NULL`,
          last_position,
        );
        expect(busy).toEqual([]);
      });
    },
  });
}
