import type { ShownOffboarding } from '@tenure/provisioning/contract';
import type { Evidence } from './gather-evidence';
import { offboardingTables } from './offboarding-tables';
import { htmlHead, htmlTable, htmlTag } from './report-html';

/** For people to read. It is the JSON that is signed. */
export function reportOn({
  tenant,
  generated_at,
  scope,
  person,
  verification,
  offboardings,
  snapshots,
  audit,
}: Evidence): string {
  const who = ({
    display_name,
    email,
    user_id,
  }: Pick<ShownOffboarding, 'display_name' | 'email' | 'user_id'>): string => display_name ?? email ?? user_id;
  const names = new Map(offboardings.map((leaver) => [leaver.user_id, who(leaver)]));
  const subject = person ? who({ ...person, user_id: person.id }) : 'everyone';
  const title = `Evidence on ${subject} at ${tenant.name}`;
  return [
    htmlHead(title),
    htmlTag(
      'p',
      `From ${scope.from ?? 'the beginning'} to ${scope.to ?? generated_at}. Made at ${generated_at}. All times are in UTC.`,
    ),
    htmlTag(
      'p',
      verification.valid
        ? `All ${verification.events} events agree with the signed checkpoints.`
        : `THE LOG DOES NOT VERIFY. ${String(verification.first_invalid?.reason)}`,
    ),
    htmlTable(
      'Leavers',
      ['Who', 'Reason', 'Left', 'Status', 'Verified'],
      offboardings.map((each) => [who(each), each.reason_category, each.started_at, each.status, each.verified_at]),
    ),
    ...offboardingTables(offboardings, who, new Map(audit.map((each) => [each.actor_id, each.actor_name]))),
    htmlTable(
      'Access held before',
      ['Who', 'When', 'Before', 'Entitlements'],
      snapshots.map((each) => [
        names.get(each.user_id) ?? subject,
        each.captured_at,
        each.snapshot_type === 'PreLeaver' ? 'leaving' : 'a move',
        each.assignments.map(({ entitlement_name }) => entitlement_name).join(', '),
      ]),
    ),
    htmlTable(
      'Audit log',
      ['No.', 'When', 'What', 'About', 'By', 'Why'],
      audit.map((each) => [
        each.sequence,
        each.at,
        each.action,
        each.subject_name ?? each.subject_id,
        each.actor_name ?? each.actor_id ?? 'Tenure',
        each.reason,
      ]),
    ),
  ].join('\n');
}
