import { Injectable, type OnModuleInit } from '@nestjs/common';
import { sendCommand } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { type Author, CommandRunner, Keyring } from '@tenure/platform/event-store';
import {
  type CommandContext,
  derivedId,
  messageOf,
  newId,
  Settings,
  SYSTEM_ACTOR,
  SYSTEM_TENANT_ID,
  unavailable,
} from '@tenure/platform/runtime';
import { DEFAULT_SETTINGS } from '@tenure/policies/contract';
import { apiKeys, BOOTSTRAP_KEY_ID, hashSecret, keyFields, newSecret } from '../api-keys/api-key';
import { giveRole } from '../roles/roles';
import { type Tenant, tenants } from './tenant';

export interface TenantRequest {
  name: string;
  timeZone?: string;
  adminEmail?: string;
}

export interface ProvisionedTenant {
  tenant: Tenant;
  admin: { id: string; email: string; api_key: string };
}

@Injectable()
export class TenantProvisioner implements OnModuleInit {
  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly commands: CommandRunner,
    private readonly bus: Bus,
  ) {}

  async onModuleInit(): Promise<void> {
    const context = { tenantId: SYSTEM_TENANT_ID, actor: SYSTEM_ACTOR, requestId: null };
    const generated = await this.commands.run(context, (author) => this.setUpSystemTenant(author));
    if (generated !== null)
      process.stdout.write(`Bootstrap token, which provisions tenants (shown only once): ${generated}\n`);
  }

  /** The tenant's row comes last, so a failure on the way leaves none that lacks its admin or its topics. */
  async provision(
    { actor, requestId }: Omit<CommandContext, 'tenantId'>,
    { name, timeZone = 'UTC', adminEmail: email = 'admin@tenure.invalid' }: TenantRequest,
  ): Promise<ProvisionedTenant> {
    const tenantId = requestId === null ? newId() : derivedId('tenant', requestId);
    await this.database.write(tenantId, (tx) => this.keyring.createTenantKeys(tx));
    await this.bus.topics?.provide(tenantId).catch((error: unknown) => {
      throw unavailable(`The tenant's topics could not be created: ${messageOf(error)}`);
    });
    const profile = { email, displayName: 'Administrator' };
    const { identityId: id } = await sendCommand(this.bus, { tenantId, actor, requestId }, { type: 'create', profile });
    const secret = newSecret();
    const { row } = await this.commands.run({ tenantId, actor, requestId: null }, async (author) => {
      await giveRole(author, id, 'admin');
      await apiKeys.create(author, keyFields('First admin', id, secret));
      return tenants.put(author, tenantId, { ...DEFAULT_SETTINGS, name, time_zone: timeZone, owner_id: id });
    });
    return { tenant: row, admin: { id, email, api_key: secret } };
  }

  /** @returns the bootstrap token, if it had to be generated */
  private async setUpSystemTenant(author: Author): Promise<string | null> {
    if ((await tenants.find(author.tx, SYSTEM_TENANT_ID)) === undefined) {
      await tenants.create(author, { ...DEFAULT_SETTINGS, name: 'System' }, SYSTEM_TENANT_ID);
    }
    const given = this.settings.bootstrapToken;
    const stored = await apiKeys.find(author.tx, BOOTSTRAP_KEY_ID);
    if (stored !== undefined && (given === null || stored.hash === hashSecret(given))) return null;
    const secret = given ?? newSecret();
    await apiKeys.put(author, BOOTSTRAP_KEY_ID, keyFields('Bootstrap token', null, secret));
    return given === null ? secret : null;
  }
}
