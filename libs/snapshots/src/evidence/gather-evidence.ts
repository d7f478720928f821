import { getIdentity, type AccessSnapshot, type User } from '@tenure/lifecycle/contract';
import { readItems, Transaction, type Listing } from '@tenure/platform/database';
import { periodOf } from '@tenure/platform/http';
import { invalid, isoTime, present } from '@tenure/platform/runtime';
import {
  offboardingListing,
  inDetail,
  type DetailedOffboarding,
  type ShownOffboarding,
} from '@tenure/provisioning/contract';
import { AuditQuery, entriesAfter, type ShownEntry } from '../audit/audit-entries';
import type { Verification } from '../audit/verifier';

const MOST_ENTRIES = 50_000;
const MOST_LEAVERS = 2000;

export interface Evidence {
  tenant: { id: string; name: string };
  generated_at: string;
  scope: { user_id: string | null; from: string | null; to: string | null };
  person: User | null;
  verification: Verification;
  offboardings: DetailedOffboarding[];
  snapshots: AccessSnapshot[];
  audit: ShownEntry[];
}

export async function gatherEvidence(
  tx: Transaction,
  query: AuditQuery,
  verification: Verification,
): Promise<Evidence> {
  const { from, to } = periodOf(query);
  const userId = query.user_id ?? query.subject_id;
  const person = userId === undefined ? null : await getIdentity(tx, userId);
  const within = (column: string): Listing['filters'] => ({
    'user_id = ?': userId,
    [`${column} >= ?`]: from,
    [`${column} <= ?`]: to,
  });
  const audit = await entriesAfter(tx, query, 0, MOST_ENTRIES + 1);
  const leavers = await readItems<ShownOffboarding>(tx, offboardingListing(within('started_at')), {
    limit: MOST_LEAVERS + 1,
    offset: 0,
  });
  if (audit.length > MOST_ENTRIES || leavers.length > MOST_LEAVERS)
    throw invalid(
      'from',
      `must leave ${MOST_ENTRIES} entries and ${MOST_LEAVERS} leavers at most; give a shorter period`,
    );
  const snapshots = {
    from: 'access_snapshots',
    filters: { ...within('captured_at'), 'snapshot_type = ?': person ? undefined : 'PreLeaver' },
    order: 'captured_at, id',
  };
  return {
    tenant: present((await tx.sql<Evidence['tenant']>('SELECT id, name FROM tenants'))[0], 'the tenant'),
    generated_at: isoTime(Date.now()),
    scope: { user_id: userId ?? null, from: from ?? null, to: to ?? null },
    person,
    verification,
    audit,
    offboardings: await inDetail(tx, leavers),
    snapshots: await readItems(tx, snapshots, { limit: MOST_ENTRIES, offset: 0 }),
  };
}
