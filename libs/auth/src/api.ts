import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import type { Projection } from '@tenure/platform/event-store';
import { apiKeys } from './api-keys/api-key';
import { ApiKeysController } from './api-keys/api-keys.controller';
import { CredentialsController } from './api-keys/credentials.controller';
import { MeController } from './api-keys/me.controller';
import { PermissionGuard } from './api-keys/permission.guard';
import { ScimTokensController } from './api-keys/scim-tokens.controller';
import { userRoles } from './roles/roles';
import { RolesController } from './roles/roles.controller';
import { tenants } from './tenants/tenant';
import { TenantProvisioner } from './tenants/tenant-provisioner';
import { TenantsController } from './tenants/tenants.controller';

@Module({
  controllers: [
    TenantsController,
    ApiKeysController,
    CredentialsController,
    RolesController,
    MeController,
    ScimTokensController,
  ],
  providers: [TenantProvisioner, { provide: APP_GUARD, useClass: PermissionGuard }],
})
export class AuthApi {}

export const authProjections: Projection[] = [tenants.projection, userRoles.projection, apiKeys.projection];

export { TenantProvisioner };
