import { Injectable } from '@nestjs/common';
import { decideIdentities, type IdentityCommand, type Outcome } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { present, SYSTEM_ACTOR, type Actor, type Answer, type CommandContext } from '@tenure/platform/runtime';
import { Desk } from '../cases/desk';
import { AccessRequest, accessRequests, type RequestState } from './access-request';
import { saveRequests, settingFor } from './save-requests';
import { ended, isToBeGranted, type RequestChange } from './workflow';

export function grantFor(
  request: Pick<
    RequestState,
    'id' | 'user_id' | 'justification' | 'expires_at' | 'entitlement_id' | 'role_id' | 'parameters'
  >,
): IdentityCommand {
  const { id, user_id: userId, entitlement_id, role_id, parameters, justification, expires_at } = request;
  const expiresAt = expires_at === null ? null : Date.parse(expires_at);
  if (role_id === null)
    return {
      type: 'grant',
      userId,
      entitlementId: present(entitlement_id, 'the entitlement'),
      expiresAt,
      justification,
      requestId: id,
    };
  return {
    type: 'link',
    userId,
    link: { type: 'role', targetId: role_id, expiresAt, parameters: parameters ?? {} },
    justification,
    replace: true,
    expiry: 'later',
  };
}

function afterGrant(request: RequestState, answer: Answer<Outcome>): RequestChange {
  if ('result' in answer) return ended(request, 'approved');
  return ended(request, answer.refusal.code === 'invalid_state' ? 'cancelled' : 'rejected', answer.refusal);
}

/** Asks lifecycle for what has been approved. It checks SoD again there, where two grants cannot race. */
@Injectable()
export class Granter {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly desk: Desk,
  ) {}

  async grant({ tenantId }: CommandContext, ids: string[]): Promise<void> {
    const requests = await this.database.read(tenantId, (tx) => tx.findAll(AccessRequest, 'id', ids));
    for (const request of requests.filter(isToBeGranted)) {
      const approver = request.steps.at(-1)?.decided_by;
      const actor: Actor = approver ? { type: 'user', id: approver } : SYSTEM_ACTOR;
      const [answer] = await this.bus.request(decideIdentities, { tenantId, actor, requestId: request.id }, [
        grantFor(request),
      ]);
      await this.desk.run({ tenantId, actor, requestId: null }, async (author) => {
        const current = await accessRequests.get(author.tx, request.id);
        if (isToBeGranted(current))
          await saveRequests(
            author,
            [afterGrant(current, present(answer, 'the answer'))],
            await settingFor(author.tx, [current]),
          );
        return null;
      });
    }
  }
}
