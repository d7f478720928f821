import type { Type } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';

/** A deployable part of Tenure. One process can run one of them or all. */
export interface Service {
  modules: Type[];
  /** The read models that it writes. */
  projections: Projection[];
  servesApi?: boolean;
  relaysEvents?: boolean;
}
