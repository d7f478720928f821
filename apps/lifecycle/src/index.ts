import { IntakeService } from '@tenure/intake/service';
import { lifecycleProjections, LifecycleService } from '@tenure/lifecycle/service';
import type { Service } from '@tenure/platform/host';

export const lifecycle: Service = {
  modules: [LifecycleService, IntakeService],
  projections: lifecycleProjections,
  relaysEvents: true,
};
