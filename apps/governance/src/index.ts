import { governanceProjections, GovernanceService } from '@tenure/governance/service';
import type { Service } from '@tenure/platform/host';

export const governance: Service = { modules: [GovernanceService], projections: governanceProjections };
