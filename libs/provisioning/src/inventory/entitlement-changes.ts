import { projection } from '@tenure/platform/event-store';
import { SYSTEM_ACTOR, unique } from '@tenure/platform/runtime';
import { entitlements } from '@tenure/policies/contract';
import { abilitiesOf, ConnectorRow, TARGETS } from '../connectors/connector.resource';
import { lockAccounts } from '../deliveries/delivery';
import { nudge, queuePeople } from '../deliveries/queue';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { leaversIn } from './follow-up';
import { takeGroups, targetOf } from './target';

/** An entitlement may have come to stand for a group, which leavers then have to leave, or for another one than before. */
export const entitlementChanges = projection({
  name: 'renamed-entitlements',
  kind: entitlements.kind,
  types: ['entitlement.created', 'entitlement.updated'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events, _, journal) {
    await lockAccounts(tx);
    const author = { tx, journal, actor: SYSTEM_ACTOR };
    const updated = events.filter(({ type }) => type === 'entitlement.updated').map(({ streamId }) => streamId);
    if (updated.length > 0)
      await nudge(tx, 'ARRAY(SELECT user_id FROM assignments WHERE entitlement_id = ANY ($1))', [updated]);
    const applications = unique(events.map(({ data }) => data.resource.application_id));
    for (const connector of await tx.sql<ConnectorRow>(`SELECT * FROM ${TARGETS} AND application_id = ANY ($1)`, [
      applications,
    ])) {
      if (abilitiesOf(connector) === null) continue;
      await takeGroups(author, connector, { groups: [] });
      const { book } = await targetOf(tx, connector);
      const leavers = await leaversIn(author, connector, book.groupIdsOf(events.map(({ streamId }) => streamId)));
      await queuePeople(tx, connector, leavers);
      await reviewOffboardings(
        author,
        leavers.map(({ user_id }) => user_id),
      );
    }
  },
});
