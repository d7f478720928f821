import type { Service } from '@tenure/platform/host';
import { schedulingProjections, SchedulingService } from '@tenure/scheduling/service';

export const scheduling: Service = { modules: [SchedulingService], projections: schedulingProjections };
