import { AuthApi, authProjections, TenantProvisioner } from '@tenure/auth/api';
import { GovernanceApi } from '@tenure/governance/api';
import { IntakeApi, intakeProjections } from '@tenure/intake/api';
import { LifecycleApi } from '@tenure/lifecycle/api';
import { OperationsApi } from '@tenure/operations/api';
import type { Host, Service } from '@tenure/platform/host';
import { SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { PoliciesApi } from '@tenure/policies/api';
import { ProvisioningApi } from '@tenure/provisioning/api';
import { SnapshotsApi } from '@tenure/snapshots/api';

export const gateway: Service = {
  modules: [AuthApi, PoliciesApi, LifecycleApi, OperationsApi, IntakeApi, ProvisioningApi, SnapshotsApi, GovernanceApi],
  projections: [...authProjections, ...intakeProjections],
  servesApi: true,
};

/** For the process that runs the gateway, which may not know the bootstrap token. Returns the admin's API key. */
export async function provisionTenant({ app }: Host, name: string, adminEmail: string): Promise<string> {
  const { admin } = await app
    .get(TenantProvisioner)
    .provision({ actor: SYSTEM_ACTOR, requestId: null }, { name, adminEmail });
  return admin.api_key;
}

export { recoverTenant } from '@tenure/auth/api';
