import { DirectoryService } from '@tenure/intake/service';
import type { Service } from '@tenure/platform/host';
import { provisioningProjections, ProvisioningService } from '@tenure/provisioning/service';

export const provisioning: Service = {
  modules: [ProvisioningService, DirectoryService],
  projections: provisioningProjections,
};
