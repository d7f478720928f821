import { Controller } from '@nestjs/common';
import { rehearseIdentities } from '@tenure/lifecycle/contract';
import { Answers, Bus, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { conflict, newId, resultOf } from '@tenure/platform/runtime';
import { Desk, userOf } from '../cases/desk';
import { accessRequests, actOnRequest, submitCart, type Cart, type RequestAct } from './access-request';
import { Granter, grantFor } from './granter';
import { saveRequests, settingFor } from './save-requests';
import { assertMayAskFor, submit } from './submit';
import { actedOn } from './workflow';

@Controller()
export class RequestHandlers {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly desk: Desk,
    private readonly granter: Granter,
  ) {}

  @Answers(submitCart)
  async submit({ context, payload: cart }: Command<Cart>): Promise<string[]> {
    await this.database.read(context.tenantId, (tx) => assertMayAskFor(tx, userOf(context.actor), cart));
    // The SoD check is the decider's own, and counts the cart's other items too.
    const { userId: user_id, justification, expiresAt: expires_at } = cart;
    const grants = cart.wishes.map(({ entitlement_id = null, role_id = null, parameters = null }) =>
      grantFor({ id: newId(), user_id, justification, expires_at, entitlement_id, role_id, parameters }),
    );
    const rehearsed = await this.bus.request(rehearseIdentities, context, grants);
    const ids = await this.desk.run(context, async (author) => {
      // In here, so that a repeated command gets its first answer; and after the catalogue's own refusals.
      const made = await submit(author, cart);
      rehearsed.forEach(resultOf);
      return made;
    });
    await this.granter.grant(context, ids);
    return ids;
  }

  @Answers(actOnRequest)
  async act({ context, payload: act }: Command<RequestAct>): Promise<null> {
    await this.desk.run(context, async (author) => {
      const request = await accessRequests.get(author.tx, act.id);
      const setting = await settingFor(author.tx, [request], act.act === 'reassign' ? [act.approverId] : []);
      if (request.status === 'pending' && Date.parse(request.deadline) <= setting.now)
        throw conflict('already_decided', 'This request has expired.');
      await saveRequests(author, [actedOn(request, act, userOf(context.actor), setting)], setting);
      return null;
    });
    await this.granter.grant(context, [act.id]);
    return null;
  }
}
