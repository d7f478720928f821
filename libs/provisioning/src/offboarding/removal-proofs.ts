import type { Transaction } from '@tenure/platform/database';
import { present, unique } from '@tenure/platform/runtime';
import type { ConnectorRow } from '../connectors/connector.resource';
import { catalogueOf } from '../inventory/target';
import { proofAtReceiver } from './connector-proofs';
import { readRecords, reportOn, type Dossier, type Records } from './dossiers';

interface Removal {
  user_id: string;
  entitlement_id: string;
}

type Status = 'unconfirmed' | 'verified' | 'failed';

function statusAt(connector: ConnectorRow, dossier: Dossier, entitlementId: string, { targets }: Records): Status {
  const { userId } = dossier;
  const report = reportOn(dossier, connector.application_id);
  const word = report?.status === 'applied' ? report : null;
  const delivery = dossier.deliveries.find(({ connector_id }) => connector_id === connector.id);
  if (delivery?.status === 'parked') return 'failed';
  const target = targets.get(connector.id);
  if (target === undefined) {
    const isRead = dossier.deliveries.some(({ status }) => status === 'verified');
    const at = { userId, erased: false, connector, delivery, accounts: [], word };
    return proofAtReceiver(at, '', isRead)?.status === 'verified' ? 'verified' : 'unconfirmed';
  }
  const groupIds = target.book.groupIdsOf([entitlementId]);
  const isStillIn = dossier.accounts
    .filter(({ connectorId, lost, gone }) => connectorId === connector.id && !lost && !gone)
    .filter((account) => account.userId === userId || account.candidates.some((each) => each.userId === userId))
    .some((account) => account.groupIds?.some((id) => groupIds.includes(id)));
  const isShown = delivery?.status === 'verified' || (delivery?.status === 'applied' && word !== null);
  return isShown && !isStillIn ? 'verified' : 'unconfirmed';
}

/**
 * Whether single entitlements that have been taken away are gone at the targets: read back by each connector, with no
 * account that may be theirs left in the group, or else reported by a consumer or confirmed by an owner.
 */
export async function removalProofs(tx: Transaction, removals: Removal[]): Promise<(removal: Removal) => Status> {
  const records = await readRecords(tx, unique(removals.map(({ user_id }) => user_id)));
  const dossiers = new Map(records.dossiers.map((dossier) => [dossier.userId, dossier]));
  const catalogue = await catalogueOf(tx);
  return ({ user_id, entitlement_id }) => {
    const dossier = dossiers.get(user_id);
    const { application_id } = present(catalogue.get(entitlement_id), 'the entitlement');
    if (dossier === undefined) return 'unconfirmed';
    const report = reportOn(dossier, application_id);
    const statuses = [...records.connectors.values()]
      .filter((each) => each.application_id === application_id && each.deleted_at === null && !each.source_only)
      .map((connector) => statusAt(connector, dossier, entitlement_id, records));
    const isProved =
      statuses.length === 0 ? report?.status === 'applied' : statuses.every((status) => status === 'verified');
    if (isProved) return 'verified';
    return statuses.includes('failed') || report?.status === 'failed' ? 'failed' : 'unconfirmed';
  };
}
