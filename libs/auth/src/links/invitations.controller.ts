import { Controller, Param } from '@nestjs/common';
import { getUser } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { assertMayTakeOver } from '../roles/within-reach';
import { withdrawLinks } from './link';
import { sendLink } from './send-link';

@Controller('users/:id/invitation')
export class InvitationsController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('POST /', {
    needs: 'auth:write',
    sensitive: true,
    delegation: 'people',
    summary: 'Mail a user a link with which they choose a password',
    status: 201,
    returns: schema.object({ user_id: schema.id, expires_at: schema.time }),
  })
  invite(@Who() caller: Caller, @Param('id') id: string): Promise<{ user_id: string; expires_at: string }> {
    return this.database.write(caller.tenantId, async (tx) => {
      const { email, display_name, state, base_state } = await getUser(tx, id);
      await assertMayTakeOver(tx, caller, id);
      if (base_state !== 'active') throw conflict('invalid_state', `Someone who is ${state} cannot be invited.`);
      const author = { tx, journal: this.journal, actor: caller.actor };
      const expires_at = email === null ? null : await sendLink(author, 'invitation', { id, email, display_name });
      if (expires_at === null)
        throw conflict('cannot_mail', 'They have no email address, or the mail for invitations is switched off.');
      return { user_id: id, expires_at };
    });
  }

  @Endpoint('DELETE /', {
    needs: 'auth:write',
    audit: 'invitation.withdrawn',
    delegation: 'people',
    summary: "Make a user's invitation stop working",
    returns: schema.object({}),
  })
  withdraw(@Who() { tenantId }: Caller, @Param('id') id: string): Promise<object> {
    return this.database.write(tenantId, async (tx) => {
      await getUser(tx, id);
      await withdrawLinks(tx, id, 'invitation');
      return {};
    });
  }
}
