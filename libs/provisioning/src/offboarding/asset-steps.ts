import { present } from '@tenure/platform/runtime';
import { AssetChange } from '../assets/asset';
import type { OffboardingStep } from './step';

const WORST_FIRST = [
  ['parked', 'failed'],
  ['pending', 'pending'],
  ['unconfirmed', 'unconfirmed'],
] as const;

/** One step for all that goes the same way in one application. */
export function assetSteps(changes: AssetChange[], nameOf: (id: string | null) => string | null): OffboardingStep[] {
  return [...Map.groupBy(changes, ({ application_id, action }) => `${String(application_id)} ${action}`).values()].map(
    (own) => {
      const { application_id, connector_id, action, created_at, confirmed_by } = present(own[0], 'a change');
      const [, status = 'verified'] =
        WORST_FIRST.find(([worst]) => own.some((change) => change.status === worst)) ?? [];
      const applied_at =
        status === 'verified'
          ? (own
              .map(({ done_at }) => done_at)
              .sort()
              .at(-1) ?? null)
          : null;
      // Nobody reads a transfer back, so it rests on the application's answer or on a person's word.
      const evidence = confirmed_by === null ? 'reported' : 'attested';
      return {
        type: action === 'transfer' ? 'asset_transfer' : 'asset_deletion',
        count: own.length,
        status,
        evidence: status === 'verified' ? evidence : null,
        contradicted: false,
        sequence: null,
        application_id,
        application_name: nameOf(application_id),
        connector_id,
        connector_name: nameOf(connector_id),
        commanded_at: created_at,
        applied_at,
        read_back_at: null,
        searched_at: null,
        next_check_at: null,
        accounts: [],
        confirmed_at: confirmed_by && applied_at,
        confirmed_by,
        error: own.find(({ error }) => error !== null)?.error ?? null,
      };
    },
  );
}
