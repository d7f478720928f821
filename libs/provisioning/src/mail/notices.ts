import { decisions, getIdentity, isEmployed, type Decision, type RecordedDecision } from '@tenure/lifecycle/contract';
import { forgetDeclared, type Transaction } from '@tenure/platform/database';
import { projection, type Recorded, type ResourceEvent } from '@tenure/platform/event-store';
import { DAY, derivedId, present, type Instant } from '@tenure/platform/runtime';
import { applications, entitlements, type CatalogueRow } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import { MAIL_DATA } from '../personal-data';
import { queueMail, type Letter } from './outbox';
import { timeInMail, type MailKind } from './templates';

type Noticed = Decision | ResourceEvent<CatalogueRow>;

/** A history that is imported years later is no news to anyone. */
const NEWS = 30 * DAY;

function lettersOn({ type, streamId: user_id, recordedAt, data }: RecordedDecision): Letter[] {
  const { id, schedule, departure, stateBefore, state, effectiveAt } = data;
  const letter = (kind: MailKind, at: Instant): Letter[] => [
    { id: derivedId(id, kind), kind, user_id, values: { time: timeInMail(at) } },
  ];
  if (data.machine !== undefined) return [];
  // A deadline that is put off is announced again.
  if (type === 'identity.transition-scheduled')
    return schedule?.origin === 'inactivity' ? letter('inactivity_warning', schedule.at) : [];
  if (type === 'identity.erasure-announced')
    return letter('deletion_warning', present(departure?.erasesAt, 'the date'));
  if (stateBefore === null || stateBefore === 'pending' || effectiveAt < Date.parse(recordedAt) - NEWS) return [];
  if (type === 'identity.left' && hasGone(state)) return letter('deactivated', Date.parse(recordedAt));
  return type === 'identity.joined' && isEmployed(state) ? letter('welcome_back', effectiveAt) : [];
}

async function managerNotices(tx: Transaction, letters: Letter[]): Promise<Letter[]> {
  const leavers = new Map(
    letters.filter(({ kind }) => kind === 'deactivated').map((letter) => [letter.user_id, letter]),
  );
  if (leavers.size === 0) return [];
  const managed = await tx.sql<{ id: string; person: string; manager_id: string }>(
    `SELECT users.id, coalesce(users.display_name, users.email, users.external_id) AS person, manager.id AS manager_id
     FROM users, LATERAL (SELECT id FROM users AS manager WHERE base_state = 'active' AND id = users.manager_id
       UNION SELECT id FROM users AS manager WHERE base_state = 'active' AND external_id = users.manager_external_id) AS manager
     WHERE users.id = ANY ($1)`,
    [[...leavers.keys()]],
  );
  return managed.map(({ id, person, manager_id }) => {
    const own = present(leavers.get(id), "the leaver's letter");
    return {
      id: derivedId(own.id, 'manager'),
      kind: 'manager_notice',
      user_id: manager_id,
      about_id: id,
      values: { ...own.values, person },
    };
  });
}

function handoverIn(
  { type, data, streamId }: Recorded<Noticed>,
  names: Map<string, string>,
): { ownerId: string; what: string } | null {
  if (!type.endsWith('.handed-over')) return null;
  if ('resource' in data)
    return {
      ownerId: String(data.resource.owner_id),
      what: `the ${String(type.split('.')[0])} "${data.resource.name}"`,
    };
  const { ownerId, type: kind } = present(data.machine, 'the machine identity');
  return { ownerId, what: `the ${kind.replace('_', ' ')} "${names.get(streamId) ?? ''}"` };
}

/** One mail for each new owner, however much they took over at once. */
async function ownerNotices(tx: Transaction, events: Recorded<Noticed>[]): Promise<Letter[]> {
  const names = new Map<string, string>();
  for (const { type, streamId } of events)
    if (type === 'identity.handed-over') names.set(streamId, (await getIdentity(tx, streamId)).display_name ?? '');
  const handovers = events.flatMap((event) => {
    const handover = handoverIn(event, names);
    return handover === null ? [] : { ...handover, event };
  });
  return [...Map.groupBy(handovers, ({ ownerId }) => ownerId)].map(([user_id, own]) => {
    const { streamId, revision } = present(own[0], 'a handover').event;
    return {
      id: derivedId('new owner', streamId, String(revision)),
      kind: 'new_owner',
      user_id,
      values: { items: own.map(({ what }) => `- ${what}`).join('\n') },
    };
  });
}

/** The outbox is a record of what was sent, so it lists no table and a rebuild leaves it alone. */
export const mailProjection = projection<Noticed>({
  name: 'mail',
  kind: { upcasters: { ...decisions.upcasters, ...applications.kind.upcasters, ...entitlements.kind.upcasters } },
  types: [
    'identity.joined',
    'identity.left',
    'identity.erasure-announced',
    'identity.erased',
    'identity.transition-scheduled',
    'identity.handed-over',
    'application.handed-over',
    'entitlement.handed-over',
  ],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    const letters = events
      .filter((event): event is RecordedDecision => event.type.startsWith('identity.'))
      .flatMap(lettersOn);
    await queueMail(tx, [...letters, ...(await managerNotices(tx, letters)), ...(await ownerNotices(tx, events))]);
    const erased = events.flatMap(({ type, streamId }) => (type === 'identity.erased' ? streamId : []));
    await forgetDeclared(tx, MAIL_DATA, erased);
  },
});
