import { Body, Controller, Param } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { caughtUp, EventStore } from '@tenure/platform/event-store';
import { Endpoint, Text, Who, type Caller } from '@tenure/platform/http';
import { SECOND } from '@tenure/platform/runtime';
import type { IdentityCommand } from '../identities/identity.commands';
import { sendCommand } from '../identities/send-command';
import { handedOver } from '../machines/handover';
import { getIdentity, USER, type User } from '../users/users.queries';

/** The other services' projections that hold personal values. */
const FORGETTING = ['accounts', 'mail', 'credentials', 'sync-entries'];

const PATIENCE = 10 * SECOND;

class LegalHold {
  @Text({ most: 2000 }) reason!: string;
}

const CHANGES = { needs: 'users:write', returns: USER } as const;

@Controller('users/:id')
export class DeparturesController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly store: EventStore,
  ) {}

  @Endpoint('POST /erase', {
    sensitive: true,
    ...CHANGES,
    summary: "Destroy an archived identity's personal values, for good",
  })
  async erase(@Who() caller: Caller, @Param('id') userId: string): Promise<User> {
    // What they own may be on its way to their manager, and the erasure forgets who that is.
    await Promise.all([
      caughtUp(this.database.worker, this.store, caller.tenantId, ['accounts'], PATIENCE),
      handedOver(this.database, caller.tenantId, userId, PATIENCE),
    ]);
    const tombstone = await this.send(caller, { type: 'erase', userId });
    // The key is gone. A service that is down forgets the rest when it is back.
    await caughtUp(this.database.worker, this.store, caller.tenantId, FORGETTING, PATIENCE);
    return tombstone;
  }

  @Endpoint('PUT /legal-hold', { ...CHANGES, summary: 'Keep an identity from retention rules and from erasure' })
  hold(@Who() caller: Caller, @Param('id') userId: string, @Body() { reason }: LegalHold): Promise<User> {
    return this.send(caller, { type: 'legal-hold', userId, held: true, reason });
  }

  @Endpoint('DELETE /legal-hold', { ...CHANGES, summary: 'Lift a legal hold' })
  lift(@Who() caller: Caller, @Param('id') userId: string): Promise<User> {
    return this.send(caller, { type: 'legal-hold', userId, held: false, reason: null });
  }

  private async send(caller: Caller, command: IdentityCommand): Promise<User> {
    const { identityId } = await sendCommand(this.bus, caller, command);
    return this.database.read(caller.tenantId, (tx) => getIdentity(tx, identityId));
  }
}
