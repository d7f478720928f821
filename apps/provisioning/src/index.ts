import type { Service } from '@tenure/platform/host';
import { provisioningProjections, ProvisioningService } from '@tenure/provisioning/service';

export const provisioning: Service = { modules: [ProvisioningService], projections: provisioningProjections };
