import { route } from '@tenure/platform/bus';

export const ENFORCEMENTS = ['risk_suspension', 'unreviewed_access'] as const;

/** Removals that governance has inferred. Sending a part twice changes nothing. */
export interface Enforcement {
  operationId: string;
  kind: (typeof ENFORCEMENTS)[number];
  input: { reason: string; campaign_id?: string };
  /** Each with what they would lose. They may come in several parts. */
  people: { user_id: string; entitlement_ids: string[] }[];
  isLastPart: boolean;
}

export const enforce = route<Enforcement, null>('lifecycle', 'enforce', true);
