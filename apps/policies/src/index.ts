import type { Service } from '@tenure/platform/host';
import { policiesProjections, PoliciesService } from '@tenure/policies/service';

export const policies: Service = { modules: [PoliciesService], projections: policiesProjections };
