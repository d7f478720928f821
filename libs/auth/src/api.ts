import { Global, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { delegatedRoles, Passwords } from '@tenure/lifecycle/contract';
import { RoleReturns } from '@tenure/operations/contract';
import type { Projection } from '@tenure/platform/event-store';
import { RateLimits } from '@tenure/platform/http';
import { OutboundModule } from '@tenure/platform/outbound';
import { apiKeys } from './api-keys/api-key';
import { ApiKeysController } from './api-keys/api-keys.controller';
import { CredentialsController } from './api-keys/credentials.controller';
import { MeController } from './api-keys/me.controller';
import { PermissionGuard } from './api-keys/permission.guard';
import { ScimTokensController } from './api-keys/scim-tokens.controller';
import { EnrolmentController } from './factors/enrolment.controller';
import { FactorsController } from './factors/factors.controller';
import { MfaController } from './factors/mfa.controller';
import { InvitationsController } from './links/invitations.controller';
import { LinkRedemption } from './links/link-redemption';
import { LinkRequests } from './links/link-requests';
import { LinksController } from './links/links.controller';
import { PasswordStore } from './passwords/password-store';
import { signInPolicies } from './policy/sign-in-policy';
import { SignInPolicyController } from './policy/sign-in-policy.controller';
import { DelegatedRolesController } from './roles/delegated-roles.controller';
import { FormerRoles } from './roles/former-roles';
import { userRoles } from './roles/roles';
import { RolesController } from './roles/roles.controller';
import { forgottenCredentials } from './sessions/forgotten-credentials';
import { SessionsController } from './sessions/sessions.controller';
import { SignIn } from './sessions/sign-in';
import { SignInController } from './sessions/sign-in.controller';
import { OidcController } from './single-sign-on/oidc.controller';
import { oidcProviders } from './single-sign-on/oidc.resource';
import { SingleSignOn } from './single-sign-on/single-sign-on';
import { recoverTenant } from './tenants/recover-tenant';
import { tenants } from './tenants/tenant';
import { TenantProvisioner } from './tenants/tenant-provisioner';
import { TenantsController } from './tenants/tenants.controller';

/** Global, so that the users' routes find `Passwords`. */
@Global()
@Module({
  imports: [OutboundModule],
  controllers: [
    TenantsController,
    ApiKeysController,
    CredentialsController,
    RolesController,
    DelegatedRolesController,
    MeController,
    ScimTokensController,
    SignInController,
    SessionsController,
    OidcController,
    SignInPolicyController,
    FactorsController,
    EnrolmentController,
    MfaController,
    LinksController,
    InvitationsController,
  ],
  providers: [
    TenantProvisioner,
    SignIn,
    RateLimits,
    SingleSignOn,
    PasswordStore,
    LinkRequests,
    LinkRedemption,
    { provide: Passwords, useExisting: PasswordStore },
    { provide: RoleReturns, useClass: FormerRoles },
    { provide: APP_GUARD, useClass: PermissionGuard },
  ],
  exports: [RoleReturns, Passwords],
})
export class AuthApi {}

export const authProjections: Projection[] = [
  tenants.projection,
  userRoles.projection,
  delegatedRoles.projection,
  apiKeys.projection,
  oidcProviders.projection,
  signInPolicies.projection,
  forgottenCredentials,
];

export { recoverTenant, TenantProvisioner };
