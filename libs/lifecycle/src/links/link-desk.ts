import { Injectable } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Listing, type Page, readPage, type Transaction } from '@tenure/platform/database';
import { type Caller, DateOrTime, Note, type PageQuery, schema } from '@tenure/platform/http';
import { notFound, present } from '@tenure/platform/runtime';
import type { ParameterValues } from '@tenure/rules';
import { sendCommand } from '../identities/send-command';
import { PersonalTime } from '../users/personal-time';
import type { Link } from './link';
import type { LinkRow } from './links.projection';

export class LinkDetails {
  @DateOrTime({ nullable: true, description: "Read as a leaver's date is: a bare date means the end of that day." })
  expires_at?: string | null;
  @Note() justification?: string | null;
}

/** What a link says, beside the names that each route gives to its two ends. */
export const LINK_COLUMNS = 'links.id, links.tenant_id, user_id, justification, actor, links.created_at, expires_at';
export const LINK_FIELDS = {
  id: schema.id,
  tenant_id: schema.id,
  user_id: schema.id,
  justification: schema.orNull(schema.text),
  actor: schema.json,
  created_at: schema.time,
  expires_at: schema.orNull(schema.time),
};

export type ShownLink = Pick<LinkRow, keyof typeof LINK_FIELDS>;

/** Where a route's links are, and which columns it shows beside the usual ones. */
export interface LinkView {
  type: Link['type'];
  columns: string;
}

export function linkListing({ type, columns }: LinkView, filters: Listing['filters']): Listing {
  return {
    select: `${LINK_COLUMNS}, ${columns}`,
    from: 'links',
    filters: { 'type = ?': type, ...filters },
    order: 'id',
  };
}

/** Makes and ends links for the routes of roles, tools and exemptions. */
@Injectable()
export class LinkDesk {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly time: PersonalTime,
  ) {}

  async add(
    caller: Caller,
    view: LinkView,
    userId: string,
    targetId: string,
    details: LinkDetails & { parameters?: ParameterValues; replace?: boolean },
  ): Promise<ShownLink> {
    const { expires_at, justification = null, parameters, replace = false } = details;
    const expiresAt = expires_at ? await this.time.instantOf(caller, userId, expires_at) : null;
    const link = {
      type: view.type,
      targetId,
      expiresAt,
      ...(view.type === 'role' && { parameters: parameters ?? {} }),
    };
    const { linkId } = await sendCommand(this.bus, caller, { type: 'link', userId, link, justification, replace });
    return this.get(caller, view, present(linkId, 'the link'));
  }

  async remove(caller: Caller, view: LinkView, userId: string, targetId: string): Promise<ShownLink> {
    const { linkId } = await sendCommand(this.bus, caller, { type: 'unlink', userId, linkType: view.type, targetId });
    return this.get(caller, view, present(linkId, 'the link'));
  }

  async get<Shown = ShownLink>({ tenantId }: Caller, view: LinkView, id: string): Promise<Shown> {
    const {
      items: [link],
    } = await this.database.page<Shown>(tenantId, linkListing(view, { 'id = ?': id }), { limit: 1, offset: 0 });
    if (link === undefined) throw notFound(view.type);
    return link;
  }

  /** @param exists throws if what the path names does not */
  list(
    { tenantId }: Caller,
    listing: Listing,
    query: PageQuery,
    exists: (tx: Transaction) => Promise<unknown>,
  ): Promise<Page<ShownLink>> {
    return this.database.read(tenantId, async (tx) => {
      await exists(tx);
      return readPage(tx, listing, query);
    });
  }
}

export const PRESENT = { '(ended_at IS NULL) = ?': true };
