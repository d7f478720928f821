import { conflict } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { evolve, type Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { adminFact, adminJoiner, adminLeaver } from '../users/admin-fact';

/** Someone who has not left first becomes a leaver in full. What they own is dealt with once, as the archival says. */
export function archive(identity: Identity, { assets, reason }: CommandOf<'archive'>, world: World): Verdict {
  if (identity.state === 'archived') throw conflict('invalid_state', 'This user is archived already.');
  const leaver = hasGone(identity.state)
    ? []
    : [
        settle(
          identity,
          {
            channel: 'api',
            eventType: 'leaver',
            always: true,
            reason,
            facts: [adminLeaver(identity, world, { reason })],
          },
          world,
        ),
      ];
  const left = leaver.reduce(evolve, identity);
  const facts = [adminFact(left, 'archival', world, { reason })];
  return {
    events: [
      ...leaver,
      settle(
        left,
        { channel: 'api', name: 'identity.archived', always: true, reason, facts, marks: { assets } },
        world,
      ),
    ],
  };
}

export function unarchive(identity: Identity, world: World): Verdict {
  if (identity.state !== 'archived') throw conflict('invalid_state', 'This user is not archived.');
  return {
    events: [
      settle(
        identity,
        { channel: 'api', eventType: 'joiner', always: true, facts: [adminJoiner(identity, world, {})] },
        world,
      ),
    ],
  };
}
