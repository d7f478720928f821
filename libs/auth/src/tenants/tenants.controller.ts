import { Body, Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { type Caller, Email, Endpoint, schema, Text, TimeZone, Who } from '@tenure/platform/http';
import { Tenant, tenants } from './tenant';
import { type ProvisionedTenant, TenantProvisioner } from './tenant-provisioner';

class NewTenant {
  @Text() organization_name!: string;
  @TimeZone({ optional: true }) time_zone?: string;
  @Email({ optional: true }) admin_email?: string;
}

class TenantChanges {
  @Text({ optional: true }) name?: string;
  @TimeZone({ optional: true, description: 'Applies to events that arrive from now on.' }) time_zone?: string;
}

const TENANT = schema.row(Tenant);
const PROVISIONED = schema.object({
  tenant: TENANT,
  admin: schema.object({ id: schema.id, email: schema.text, api_key: schema.text }),
});

@Controller()
export class TenantsController {
  constructor(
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
  update(@Who() caller: Caller, @Body() changes: TenantChanges): Promise<Tenant> {
    return this.commands.run(caller, async (author) => (await tenants.update(author, caller.tenantId, changes)).row);
  }
}
