import type { Instant } from '@tenure/platform/runtime';
import type { Employment } from '../timeline/employment';
import type { Particulars } from '../timeline/particulars';

/** What the facts say of an identity at the instant of a decision. */
export interface Situation extends Employment, Particulars {
  asOf: Instant;
  /** When the news that prompted this took effect. */
  effectiveAt: Instant;
  /** The news is a correction or came late, so the past may look different now. */
  rewritten: boolean;
  /** The news is that an operation is taken back. */
  undoing: boolean;
  releases: string[];
}
