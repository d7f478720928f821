import { decisions, type RecordedDecision } from '@tenure/lifecycle/contract';
import { dataOf, type Author, type Projection, type ResourceEvent } from '@tenure/platform/event-store';
import { partition, SYSTEM_ACTOR, unique } from '@tenure/platform/runtime';
import { sodRules } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import { closeMootItems, replaceReviewers } from '../certification/follow-items';
import { CertificationItem, certificationItems } from '../certification/item';
import { reviewMovers } from '../certification/micro-certifications';
import { AccessRequest, accessRequests } from '../requests/access-request';
import { followRequests } from '../requests/save-requests';
import { rescoreEveryone, rescoreSoon } from '../risk/risk-scores';
import { lockGovernance } from './desk';

const RISK_RULES = [...Object.keys(sodRules.kind.upcasters), 'entitlement.updated'];
const OWNERS = ['entitlement.updated', 'application.updated'];
const CREDENTIALS = ['api-key.created', 'api-key.revoked', 'api-key.superseded'];

async function react(author: Author, events: RecordedDecision[], ownersChanged: boolean): Promise<void> {
  if (events.length === 0 && !ownersChanged) return;
  const idsOf = (test: (event: RecordedDecision) => boolean): string[] =>
    unique(events.filter(test).map(({ streamId }) => streamId));
  const away = idsOf(({ data }) => data.stateBefore !== null && data.state !== 'active');
  const losing = idsOf(({ data }) => data.actions.some(({ type }) => type === 'revoke'));
  const moves = events.filter(
    ({ type, data }) => type === 'identity.moved' && data.sources.some((source) => source.type !== 'birthright'),
  );

  // Before anything is read: a request that was made while its approver left is then seen.
  await lockGovernance(author.tx);
  await followRequests(
    author,
    idsOf(({ type, data }) => type === 'identity.left' || hasGone(data.state)),
    ownersChanged ? null : idsOf(() => true),
  );
  await closeMootItems(author, losing);
  await replaceReviewers(author, away);
  await reviewMovers(author, moves);
  const erased = idsOf(({ type }) => type === 'identity.erased');
  await accessRequests.forget(author, await author.tx.findAll(AccessRequest, 'user_id', erased));
  await certificationItems.forget(author, await author.tx.findAll(CertificationItem, 'user_id', erased));
}

/** What governance makes of others' events. It lists no table, so a rebuild does none of it again. */
export const lifecycleReactions: Projection = {
  name: 'governance',
  runs: 'bus',
  types: unique([...Object.keys(decisions.upcasters), ...RISK_RULES, ...OWNERS, ...CREDENTIALS]),
  tables: [],
  async applyStored(tx, journal, events) {
    const [decided, others] = partition(events, ({ type }) => type.startsWith('identity.'));
    // Most of a large load is joiners, and those need not even be parsed.
    const telling = decided.filter(({ type }) => type !== 'identity.joined');
    await react(
      { tx, journal, actor: SYSTEM_ACTOR },
      await journal.open(tx, decisions, telling, false),
      others.some(({ type }) => OWNERS.includes(type)),
    );
    const keyHolders = others.flatMap(
      (event) => (dataOf(event) as ResourceEvent<{ user_id?: string | null }>['data']).resource.user_id ?? [],
    );
    await rescoreSoon(tx, unique([...decided.map(({ streamId }) => streamId), ...keyHolders]));
    if (others.some(({ type }) => RISK_RULES.includes(type))) await rescoreEveryone(tx);
  },
};
