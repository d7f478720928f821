import { reaches, type Delegate } from '@tenure/lifecycle/contract';
import { literal, type RowLimits, type Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import type { Json } from '@tenure/rules';

const PERSON = 'user_id IN (SELECT id FROM users)';
const ENTITLEMENT = 'entitlement_id IN (SELECT id FROM entitlements)';

/** The rules judge each combination of values that occurs, so that a limit means exactly what a policy's conditions do. */
async function peopleCondition(tx: Transaction, { authority }: Delegate): Promise<string> {
  if (authority.conditions === null) return 'true';
  const names = unique(authority.conditions.map(({ attribute }) => attribute.split('.')[0] ?? ''));
  const values = `jsonb_build_array(${names.map((name) => `attributes -> ${literal(name)}`).join(', ')})`;
  const occurring = await tx.sql<{ text: string }>(`SELECT DISTINCT ${values}::text AS text FROM users`);
  const matching = occurring.filter(({ text }) => {
    const entries = (JSON.parse(text) as Json[]).map((value, index) => [names[index] ?? '', value] as const);
    return reaches(authority, { isPerson: true, attributes: Object.fromEntries(entries) });
  });
  return `type = 'person' AND ${values} = ANY (ARRAY[${matching.map(({ text }) => literal(text)).join(', ')}]::jsonb[])`;
}

/** What a limited role sees of each table that a route open to it reads. */
export async function rowLimitsOf(tx: Transaction, delegate: Delegate): Promise<RowLimits> {
  const { userId, role, authority, applicationIds } = delegate;
  const aboutPerson = 'subject_id IN (SELECT id FROM users)';
  return {
    users: await peopleCondition(tx, delegate),
    applications: applicationIds === null ? 'true' : `id = ANY (${literal(`{${applicationIds.join()}}`)}::uuid[])`,
    entitlements: 'application_id IN (SELECT id FROM applications)',
    assignments: `${PERSON} AND ${ENTITLEMENT}`,
    group_assignments: authority.conditions === null ? ENTITLEMENT : 'false',
    links: applicationIds === null ? PERSON : 'false',
    lifecycle_events: PERSON,
    lifecycle_actions: `${PERSON} AND ${ENTITLEMENT}`,
    access_snapshots: PERSON,
    scheduled_transitions: 'object_id IN (SELECT id FROM users)',
    operations: `actor ->> 'id' = ${literal(userId)} AND actor ->> 'role' = ${literal(role)}`,
    // Mail to one person names others in its text.
    mail_outbox: 'false',
    audit_entries:
      applicationIds === null
        ? aboutPerson
        : `subject_id IN (SELECT id FROM applications UNION ALL SELECT id FROM entitlements)
           OR ${aboutPerson} AND details ->> 'entitlement_id' IN (SELECT id::text FROM entitlements)`,
  };
}
