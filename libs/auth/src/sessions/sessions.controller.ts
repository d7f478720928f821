import { Controller, Param, Query } from '@nestjs/common';
import { getUser } from '@tenure/lifecycle/contract';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { forbidden, notFound } from '@tenure/platform/runtime';
import { LIVE_SESSIONS, revokeSessions, SessionRow } from './session';

type ShownSession = Omit<SessionRow, 'revoked_at'> & { current: boolean };

const SESSIONS = schema.page(schema.row(SessionRow, { revoked_at: null, current: schema.flag }));
const REVOKED = schema.object({ revoked: schema.integer });

export function ownId({ userId }: Caller): string {
  if (userId === null) throw forbidden('no_user', 'The bootstrap token belongs to no user.');
  return userId;
}

@Controller()
export class SessionsController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /auth/sessions', {
    needs: 'signed-in',
    scopes: ['auth:read'],
    summary: 'List your sessions',
    returns: SESSIONS,
  })
  own(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<ShownSession>> {
    return this.list(caller, ownId(caller), query);
  }

  @Endpoint('DELETE /auth/sessions', {
    needs: 'signed-in',
    scopes: ['auth:write'],
    summary: 'End all your sessions',
    returns: REVOKED,
  })
  endOwn(@Who() caller: Caller): Promise<{ revoked: number }> {
    return this.revoke(caller, ownId(caller), null);
  }

  @Endpoint('DELETE /auth/sessions/:id', {
    needs: 'signed-in',
    scopes: ['auth:write'],
    summary: 'End one of your sessions',
    returns: REVOKED,
  })
  endOneOwn(@Who() caller: Caller, @Param('id') id: string): Promise<{ revoked: number }> {
    return this.revoke(caller, ownId(caller), id);
  }

  @Endpoint('GET /users/:id/sessions', {
    needs: 'auth:read',
    delegation: 'people',
    summary: "List a user's sessions",
    returns: SESSIONS,
  })
  list(@Who() caller: Caller, @Param('id') userId: string, @Query() query: PageQuery): Promise<Page<ShownSession>> {
    return this.database.read(caller.tenantId, async (tx) => {
      await getUser(tx, userId);
      const listing = {
        select: 'sessions.*',
        from: LIVE_SESSIONS,
        filters: { 'user_id = ?': userId },
        order: 'sessions.id DESC',
      };
      const page = await readPage<SessionRow>(tx, listing, query);
      return {
        ...page,
        items: page.items.map(({ revoked_at, ...session }) => ({
          ...session,
          current: session.id === caller.sessionId,
        })),
      };
    });
  }

  @Endpoint('DELETE /users/:id/sessions', {
    needs: 'auth:write',
    delegation: 'people',
    summary: "End all of a user's sessions",
    returns: REVOKED,
  })
  endAll(@Who() caller: Caller, @Param('id') userId: string): Promise<{ revoked: number }> {
    return this.revoke(caller, userId, null);
  }

  @Endpoint('DELETE /users/:id/sessions/:session_id', {
    needs: 'auth:write',
    delegation: 'people',
    summary: "End one of a user's sessions",
    returns: REVOKED,
  })
  endOne(
    @Who() caller: Caller,
    @Param('id') userId: string,
    @Param('session_id') id: string,
  ): Promise<{ revoked: number }> {
    return this.revoke(caller, userId, id);
  }

  private revoke({ tenantId, actor }: Caller, userId: string, sessionId: string | null): Promise<{ revoked: number }> {
    return this.database.write(tenantId, async (tx) => {
      await getUser(tx, userId);
      const revoked = await revokeSessions({ tx, journal: this.journal, actor }, userId, sessionId);
      if (revoked === 0 && sessionId !== null) throw notFound('session');
      return { revoked };
    });
  }
}
