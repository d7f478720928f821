import type { Instant } from '@tenure/platform/runtime';
import type { RISK_LEVELS } from '@tenure/policies/contract';

export const MACHINE_TYPES = ['service_account', 'agent'] as const;

export type IdentityType = 'person' | Machine['type'];

/** What a non-human identity has beside what every identity has. Its name is its display name. */
export interface Machine {
  type: (typeof MACHINE_TYPES)[number];
  description: string | null;
  ownerId: string;
  backupOwnerId: string | null;
  riskLevel: (typeof RISK_LEVELS)[number];
  expiresAt: Instant | null;
}
