import { IntakeService } from '@tenure/intake/service';
import { lifecycleProjections, LifecycleService } from '@tenure/lifecycle/service';
import { OperationsService } from '@tenure/operations/service';
import type { Service } from '@tenure/platform/host';
import { ProvisioningOperations } from '@tenure/provisioning/service';

export const lifecycle: Service = {
  modules: [LifecycleService, OperationsService, IntakeService, ProvisioningOperations],
  projections: lifecycleProjections,
  relaysEvents: true,
};

export { offlineIdentities } from '@tenure/lifecycle/service';
