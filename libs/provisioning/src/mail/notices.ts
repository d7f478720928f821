import { type Decision, decisions, getUser, type RecordedDecision } from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import { projection, type Recorded, type ResourceEvent } from '@tenure/platform/event-store';
import { derivedId, isoTime, present } from '@tenure/platform/runtime';
import { applications, type CatalogueRow, entitlements } from '@tenure/policies/contract';
import { type Letter, queueMail } from './outbox';

type Noticed = Decision | ResourceEvent<CatalogueRow>;

function warningIn(
  { streamId, recordedAt, data: { schedule }, personal }: RecordedDecision,
  organisation: string,
): Letter[] {
  if (schedule?.origin !== 'inactivity' || personal === null) return [];
  const deadline = `${isoTime(schedule.at).slice(0, 16).replace('T', ' ')} UTC`;
  return [
    {
      // A deadline that is put off is announced again.
      id: derivedId(schedule.id, deadline),
      user_id: streamId,
      kind: 'inactivity_warning',
      recipient: personal.profile.email,
      name: personal.profile.displayName,
      subject: `Your access at ${organisation} is about to end`,
      text:
        `You have not used your accounts at ${organisation} for a long time, so they will be deactivated on ${deadline}.\n\n` +
        'To keep them, sign in before then.',
      created_at: recordedAt,
    },
  ];
}

function handoverIn({ type, data, personal }: Noticed): { ownerId: string; what: string } | null {
  if (!type.endsWith('.handed-over')) return null;
  if ('resource' in data)
    return {
      ownerId: String(data.resource.owner_id),
      what: `the ${String(type.split('.')[0])} "${data.resource.name}"`,
    };
  const { ownerId, type: kind } = present(data.machine, 'the machine identity');
  return { ownerId, what: `the ${kind.replace('_', ' ')} "${personal?.profile.displayName ?? ''}"` };
}

/** One mail for each new owner, however much they took over at once. */
async function ownerNotices(tx: Transaction, events: Recorded<Noticed>[], organisation: string): Promise<Letter[]> {
  const handovers = events.flatMap((event) => {
    const handover = handoverIn(event);
    return handover === null ? [] : { ...handover, event };
  });
  const letters: Letter[] = [];
  for (const [ownerId, own] of Map.groupBy(handovers, (handover) => handover.ownerId)) {
    const { email, display_name } = await getUser(tx, ownerId);
    const { streamId, revision, recordedAt } = present(own[0], 'a handover').event;
    letters.push({
      id: derivedId('new owner', streamId, String(revision)),
      user_id: ownerId,
      kind: 'new_owner',
      recipient: email,
      name: display_name,
      subject: `You have taken over from someone who left ${organisation}`,
      text: `Their owner has left, so you now own:\n\n${own.map(({ what }) => `- ${what}`).join('\n')}`,
      created_at: recordedAt,
    });
  }
  return letters;
}

/** The outbox is a record of what was sent, so it lists no table and a rebuild leaves it alone. */
export const mailProjection = projection<Noticed>({
  name: 'mail',
  kind: { upcasters: { ...decisions.upcasters, ...applications.kind.upcasters, ...entitlements.kind.upcasters } },
  types: [
    'identity.transition-scheduled',
    'identity.handed-over',
    'application.handed-over',
    'entitlement.handed-over',
  ],
  runs: 'bus',
  needsPersonal: true,
  tables: [],
  async apply(tx, events) {
    const [{ name } = { name: '' }] = await tx.sql<{ name: string }>('SELECT name FROM tenants');
    const scheduled = events.filter(
      (event): event is RecordedDecision => event.type === 'identity.transition-scheduled',
    );
    await queueMail(tx, [
      ...scheduled.flatMap((event) => warningIn(event, name)),
      ...(await ownerNotices(tx, events, name)),
    ]);
  },
});
