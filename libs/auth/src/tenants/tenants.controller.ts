import { Body, Controller } from '@nestjs/common';
import { reviewInactivity, reviewPending } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Email, Endpoint, Flag, Integer, schema, Text, TimeZone, Who, type Caller } from '@tenure/platform/http';
import { isoTime } from '@tenure/platform/runtime';
import { Tenant, tenants } from './tenant';
import { TenantProvisioner, type ProvisionedTenant } from './tenant-provisioner';

class NewTenant {
  @Text() organization_name!: string;
  @TimeZone({ optional: true }) time_zone?: string;
  @Email({ optional: true }) admin_email?: string;
}

class TenantChanges {
  @Text({ optional: true }) name?: string;
  @TimeZone({ optional: true, description: 'Applies to events that arrive from now on.' }) time_zone?: string;
  @Integer(0, 365, { optional: true, description: 'Accounts are made, disabled, this long before a start date.' })
  accounts_ahead_days?: number;
  @Flag() brake_enabled?: boolean;
  @Integer(0, 100, { optional: true }) brake_percent?: number;
  @Integer(1, 10_000_000, { optional: true }) brake_minimum?: number;
  @Integer(1, 24 * 90, { optional: true }) brake_window_hours?: number;
  @Integer(1, 3650, { nullable: true, description: 'Null turns the rule off. 365 is usual.' }) inactivity_days?:
    number | null;
  @Integer(0, 90 * 1440, {
    optional: true,
    description: 'An offboarding that is not verified by then needs attention.',
  })
  offboarding_deadline_minutes?: number;
}

const TENANT = schema.row(Tenant);
const PROVISIONED = schema.object({
  tenant: TENANT,
  admin: schema.object({ id: schema.id, email: schema.text, api_key: schema.text }),
});

@Controller()
export class TenantsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly commands: CommandRunner,
    private readonly provisioner: TenantProvisioner,
  ) {}

  @Endpoint('POST /tenants/provision', {
    needs: 'tenants:provision',
    summary: 'Create a tenant with its first admin',
    status: 201,
    returns: PROVISIONED,
  })
  provision(@Who() caller: Caller, @Body() body: NewTenant): Promise<ProvisionedTenant> {
    return this.provisioner.provision(caller, {
      name: body.organization_name,
      timeZone: body.time_zone,
      adminEmail: body.admin_email,
    });
  }

  @Endpoint('GET /tenant', { needs: 'tenant:read', summary: "Read the tenant's settings", returns: TENANT })
  get(@Who() { tenantId }: Caller): Promise<Tenant> {
    return this.database.read(tenantId, (tx) => tenants.get(tx, tenantId));
  }

  @Endpoint('PATCH /tenant', { needs: 'tenant:write', summary: "Change the tenant's settings", returns: TENANT })
  async update(@Who() caller: Caller, @Body() changes: TenantChanges): Promise<Tenant> {
    const tenant = await this.commands.run(caller, async (author) => {
      const { inactivity_days, inactivity_since } = { ...(await tenants.get(author.tx, caller.tenantId)), ...changes };
      const since = inactivity_days === null ? null : (inactivity_since ?? isoTime(Date.now()));
      return (await tenants.update(author, caller.tenantId, { ...changes, inactivity_since: since })).row;
    });
    if (changes.accounts_ahead_days !== undefined) await this.bus.request(reviewPending, caller, null);
    if (changes.inactivity_days !== undefined) await this.bus.request(reviewInactivity, caller, null);
    return tenant;
  }
}
