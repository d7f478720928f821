import { Body, Controller } from '@nestjs/common';
import { activeAdmins, reviewInactivity, reviewPending, reviewRetention } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import {
  Choice,
  Email,
  Endpoint,
  Flag,
  Id,
  Integer,
  schema,
  Text,
  Texts,
  TimeZone,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { invalid, isoTime } from '@tenure/platform/runtime';
import { DEFAULT_ASSET_ACTIONS } from '@tenure/policies/contract';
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
  @Integer(0, 100, { optional: true, description: 'For the leavers whom a roster or a directory names.' })
  brake_leaver_percent?: number;
  @Integer(1, 10_000_000, { optional: true }) brake_minimum?: number;
  @Integer(1, 24 * 90, { optional: true }) brake_window_hours?: number;
  @Integer(1, 3650, { nullable: true, description: 'Null turns the rule off. 365 is usual.' }) inactivity_days?:
    number | null;
  @Integer(0, 90 * 1440, {
    optional: true,
    description: 'An offboarding that is not verified by then needs attention.',
  })
  offboarding_deadline_minutes?: number;
  @Id({ optional: true, description: 'An admin, who gets what is transferred to the admin.' }) owner_id?: string;
  @Choice(DEFAULT_ASSET_ACTIONS.filter((action) => action !== 'delete'), {
    optional: true,
    description: 'For automatic leavers.',
  })
  default_asset_action?: Tenant['default_asset_action'];
  @Texts({ optional: true, most: 100, description: 'Assets of these types are only marked as deleted.' })
  soft_deleted_asset_types?: string[];
  @Integer(30, 36_500, { nullable: true, description: 'After leaving. Null turns the rule off.' }) archive_after_days?:
    number | null;
  @Integer(30, 36_500, { nullable: true, description: 'After archiving. Null turns the rule off.' }) erase_after_days?:
    number | null;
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
    sensitive: true,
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

  @Endpoint('PATCH /tenant', {
    sensitive: true,
    needs: 'tenant:write',
    summary: "Change the tenant's settings",
    returns: TENANT,
  })
  async update(@Who() caller: Caller, @Body() changes: TenantChanges): Promise<Tenant> {
    const tenant = await this.commands.run(caller, async (author) => {
      const { inactivity_days, inactivity_since } = { ...(await tenants.get(author.tx, caller.tenantId)), ...changes };
      if (changes.owner_id !== undefined && !(await activeAdmins(author.tx)).includes(changes.owner_id))
        throw invalid('owner_id', 'must be an active admin');
      const since = inactivity_days === null ? null : (inactivity_since ?? isoTime(Date.now()));
      return (await tenants.update(author, caller.tenantId, { ...changes, inactivity_since: since })).row;
    });
    if (changes.accounts_ahead_days !== undefined) await this.bus.request(reviewPending, caller, null);
    if (changes.inactivity_days !== undefined) await this.bus.request(reviewInactivity, caller, null);
    if (changes.archive_after_days !== undefined || changes.erase_after_days !== undefined)
      await this.bus.request(reviewRetention, caller, null);
    return tenant;
  }
}
