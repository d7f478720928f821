import { Body, Controller, Param, Query } from '@nestjs/common';
import { PersonalTime } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, readItems, type Page } from '@tenure/platform/database';
import { DateOrTime, Endpoint, Id, ListOf, Note, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { conflict, forbidden, invalid, isoTime, present } from '@tenure/platform/runtime';
import { ParameterValuesField, RulesCache } from '@tenure/policies/contract';
import type { ParameterValues } from '@tenure/rules';
import { accessRequests, actOnRequest, submitCart, type RequestAct, type Wish } from './access-request';
import { REQUEST, requestListing, RequestQuery, type ShownRequest } from './requests.queries';

class WishInput implements Wish {
  @Id({ optional: true }) entitlement_id?: string;
  @Id({ optional: true, description: 'In place of entitlement_id.' }) role_id?: string;
  @ParameterValuesField() parameters?: ParameterValues;
}

class Reasons {
  @Text({ most: 2000 }) justification!: string;
  @DateOrTime({ nullable: true, description: 'When the access ends. A bare date means the end of that day.' })
  expires_at?: string | null;
  @Id({ optional: true, description: 'Whom it is for. The caller, unless given.' }) user_id?: string;
}

class NewRequest extends Reasons implements Wish {
  @Id({ optional: true }) entitlement_id?: string;
  @Id({ optional: true, description: 'In place of entitlement_id.' }) role_id?: string;
  @ParameterValuesField() parameters?: ParameterValues;
}

class NewCart extends Reasons {
  @ListOf(WishInput, { most: 50 }) items!: Wish[];
}

class Remark {
  @Note() comment?: string | null;
  @Note('The same as comment.') reason?: string | null;
}

class NewApprover {
  @Id() approver_id!: string;
}

function checked({ entitlement_id, role_id, parameters }: Wish): Wish {
  if ((entitlement_id === undefined) === (role_id === undefined))
    throw invalid('entitlement_id', 'or role_id is required, and not both');
  if (parameters !== undefined && role_id === undefined) throw invalid('parameters', 'go with a role only');
  return { entitlement_id, role_id, parameters };
}

const ACTS = { needs: 'self:write', returns: REQUEST } as const;

@Controller('governance/access-requests')
export class RequestsController {
  private readonly time: PersonalTime;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    rules: RulesCache,
  ) {
    this.time = new PersonalTime(database, rules);
  }

  @Endpoint('GET /', {
    needs: 'signed-in',
    scopes: 'any',
    summary: "List access requests: all with access:read, else the caller's own",
    returns: schema.page(REQUEST),
  })
  list(@Who() caller: Caller, @Query() query: RequestQuery): Promise<Page<ShownRequest>> {
    return this.database.page(caller.tenantId, requestListing(caller, query), query);
  }

  @Endpoint('POST /', { ...ACTS, summary: 'Ask for an entitlement or a role', status: 201 })
  async create(@Who() caller: Caller, @Body() body: NewRequest): Promise<ShownRequest> {
    return present((await this.cart(caller, { ...body, items: [body] })).items[0], 'the request');
  }

  @Endpoint('POST /cart', {
    ...ACTS,
    summary: 'Ask for several at once: a request for each, or none',
    status: 201,
    returns: schema.object({ items: schema.list(REQUEST) }),
  })
  async cart(@Who() caller: Caller, @Body() body: NewCart): Promise<{ items: ShownRequest[] }> {
    const { user_id: userId = caller.userId, justification, expires_at } = body;
    if (userId === null) throw invalid('user_id', 'is required, since the bootstrap token belongs to no user');
    const expiresAt = expires_at ? isoTime(await this.time.instantOf(caller, userId, expires_at)) : null;
    const forAnyone = caller.permissions.includes('access:write');
    const ids = await this.bus.request(submitCart, caller, {
      userId,
      wishes: body.items.map(checked),
      justification,
      expiresAt,
      forAnyone,
    });
    return { items: (await this.read(caller, ids)).reverse() };
  }

  @Endpoint('GET /:id', { needs: 'signed-in', scopes: 'any', summary: 'Read an access request', returns: REQUEST })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<ShownRequest> {
    const [request] = await this.read(caller, [id]);
    if (request !== undefined) return request;
    await this.database.read(caller.tenantId, (tx) => accessRequests.get(tx, id));
    throw forbidden('not_your_request', 'This request is not yours.');
  }

  @Endpoint('POST /:id/approve', { ...ACTS, summary: 'Approve the step that waits for you' })
  async approve(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() { comment, reason }: Remark,
  ): Promise<ShownRequest> {
    const request = await this.act(caller, { id, act: 'approve', comment: comment ?? reason ?? null });
    if (request.reason_code !== null)
      throw conflict(request.reason_code, `The request is ${request.status}. ${String(request.reason)}`);
    return request;
  }

  @Endpoint('POST /:id/reject', { ...ACTS, summary: 'Reject a request that waits for you' })
  reject(@Who() caller: Caller, @Param('id') id: string, @Body() { comment, reason }: Remark): Promise<ShownRequest> {
    return this.act(caller, { id, act: 'reject', comment: comment ?? reason ?? null });
  }

  @Endpoint('POST /:id/cancel', { ...ACTS, summary: 'Withdraw a request' })
  cancel(@Who() caller: Caller, @Param('id') id: string): Promise<ShownRequest> {
    return this.act(caller, { id, act: 'cancel', forAnyone: caller.permissions.includes('access:write') });
  }

  @Endpoint('POST /:id/reassign', { ...ACTS, needs: 'access:write', summary: 'Give the present step to someone else' })
  reassign(@Who() caller: Caller, @Param('id') id: string, @Body() body: NewApprover): Promise<ShownRequest> {
    return this.act(caller, { id, act: 'reassign', approverId: body.approver_id });
  }

  private async act(caller: Caller, act: RequestAct): Promise<ShownRequest> {
    await this.bus.request(actOnRequest, caller, act);
    return this.get({ ...caller, permissions: [...caller.permissions, 'access:read'] }, act.id);
  }

  private read(caller: Caller, ids: string[]): Promise<ShownRequest[]> {
    return this.database.read(caller.tenantId, (tx) =>
      readItems(tx, requestListing(caller, {}, ids), { limit: ids.length, offset: 0 }),
    );
  }
}
