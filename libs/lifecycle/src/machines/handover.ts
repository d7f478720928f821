import { setTimeout as pause } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { BEFORE_ALL_IDS, Operations, raiseAlert, startOperation, type OperationRow } from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import type { Database, Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { newId, SYSTEM_ACTOR, unique } from '@tenure/platform/runtime';
import { handOverCatalogue, type Succession } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import { decisions } from '../identities/identity.events';
import { stepOf, type OperationKind, type Step } from '../operations/person-by-person';
import { ADMINS } from '../users/admins';
import { MachineRow } from './machines.projection';

const HANDOVER = 'handover';

/** Those who have left and still own something. */
const FORMER_OWNERS = `users WHERE base_state IN ('deactivated', 'archived') AND id = ANY (ARRAY(
  SELECT owner_id FROM machines
  UNION SELECT owner_id FROM applications WHERE deleted_at IS NULL
  UNION SELECT owner_id FROM entitlements WHERE deleted_at IS NULL))`;

/** Their manager if active, else the tenant's owner, else its longest-standing admin. */
const SUCCESSOR = `coalesce(
  (SELECT id FROM users AS manager
   WHERE (manager.id = users.manager_id OR manager.external_id = users.manager_external_id) AND base_state = 'active'),
  (${ADMINS} LIMIT 1))`;

/** Waits until a leaver owns nothing that someone could take over, but no longer than `patience`. */
export async function handedOver(
  database: Database,
  tenantId: string,
  userId: string,
  patience: number,
): Promise<void> {
  const waiting = `${FORMER_OWNERS} AND id = $1 AND ${SUCCESSOR} IS NOT NULL`;
  for (const deadline = Date.now() + patience; Date.now() < deadline; await pause(50)) {
    if ((await database.read(tenantId, (tx) => tx.count(waiting, [userId]))) === 0) return;
  }
}

/** Machines' own events count too, since one may be given to an owner in the very moment that they leave. */
export const handovers = projection({
  name: 'handovers',
  kind: decisions,
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    const owners = events.flatMap(
      ({ streamId, data }) => data.machine?.ownerId ?? (hasGone(data.state) ? streamId : []),
    );
    if (owners.length === 0) return;
    const total = await tx.count(`${FORMER_OWNERS} AND id = ANY ($1)`, [unique(owners)]);
    if (total > 0)
      await startOperation(tx, {
        id: newId(),
        kind: HANDOVER,
        actor: SYSTEM_ACTOR,
        input: {},
        total,
        result: { changed: 0 },
      });
  },
});

/** Passes what leavers own to someone who is still there. Nothing is deleted. */
@Injectable()
export class Handover implements OperationKind {
  readonly name = HANDOVER;
  readonly brake = 'asked by name';
  readonly cancellable = false;

  constructor(
    operations: Operations,
    private readonly bus: Bus,
  ) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, { id, cursor }: OperationRow): Promise<Step | null> {
    const successions = await tx.sql<Succession>(
      `SELECT id AS "leaverId", ${SUCCESSOR} AS "successorId" FROM ${FORMER_OWNERS} AND id > $1 ORDER BY id LIMIT 50`,
      [cursor ?? BEFORE_ALL_IDS],
    );
    const last = successions.at(-1);
    if (last === undefined) return null;
    const owned = await tx.findAll(
      MachineRow,
      'owner_id',
      successions.map(({ leaverId }) => leaverId),
    );
    const commands = successions.flatMap((succession) =>
      owned
        .filter(({ owner_id }) => owner_id === succession.leaverId)
        .map(
          (machine) =>
            ({ type: 'hand-over', userId: machine.id, backupId: machine.backup_owner_id, ...succession }) as const,
        ),
    );
    return {
      ...stepOf(commands, last.leaverId, successions.length),
      first: () =>
        this.bus.request(
          handOverCatalogue,
          { tenantId: tx.tenantId, actor: SYSTEM_ACTOR, requestId: null },
          successions,
        ),
      async alongside(writing): Promise<void> {
        for (const { leaverId } of successions.filter(({ successorId }) => successorId === null)) {
          const message =
            'An owner has left, and there is no active manager or admin to take over what has no backup owner.';
          await raiseAlert(writing, { kind: 'no_owner', message, user_id: leaverId, operation_id: id });
        }
      },
    };
  }
}
