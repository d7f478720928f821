import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { Gatherer, present } from '@tenure/platform/runtime';
import type { IdentityCommand } from '../identities/identity.commands';
import { sendCommand } from '../identities/send-command';
import { PROCESS_RESULT, ProcessResults, type ProcessResult } from '../lifecycle-events/process-results';
import { Passwords } from './passwords';
import { NewUser, transitionCommand, TransitionInput, UserChanges, userFields, UserQuery } from './users.inputs';
import { findIdentities, getUser, USER, userListing, type User } from './users.queries';

@Controller('users')
export class UsersController {
  /** Those who were written in one commit are read back in one query. */
  private readonly written = new Gatherer<string, User[]>((tenantId, ids) =>
    this.database.read(tenantId, (tx) => findIdentities(tx, ids)),
  );

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly results: ProcessResults,
    private readonly passwords: Passwords,
  ) {}

  @Endpoint('GET /', {
    needs: 'users:read',
    delegation: 'any',
    summary: 'List users, the oldest first',
    returns: schema.page(USER),
  })
  list(@Who() caller: Caller, @Query() query: UserQuery): Promise<Page<User>> {
    return this.database.read(caller, async (tx) => readPage(tx, await userListing(tx, query), query));
  }

  @Endpoint('POST /', {
    needs: 'users:write',
    delegation: 'people',
    summary: 'Create a user: a joiner',
    status: 201,
    returns: USER,
  })
  create(@Who() caller: Caller, @Body() body: NewUser): Promise<User> {
    return this.save(caller, null, body, { type: 'create', ...userFields(body) });
  }

  @Endpoint('GET /:id', { needs: 'users:read', delegation: 'any', summary: 'Read a user', returns: USER })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<User> {
    return this.database.read(caller, (tx) => getUser(tx, id));
  }

  @Endpoint('PATCH /:id', {
    needs: 'users:write',
    delegation: 'people',
    summary: 'Merge-patch a user: a change of attributes is a mover',
    returns: USER,
  })
  update(@Who() caller: Caller, @Param('id') userId: string, @Body() body: UserChanges): Promise<User> {
    return this.save(caller, userId, body, { type: 'update', userId, ...userFields(body) });
  }

  @Endpoint('POST /:id/transitions', {
    needs: 'users:write',
    delegation: 'people',
    summary: "Change a user's state: deactivating is a leaver",
    returns: PROCESS_RESULT,
  })
  transition(
    @Who() caller: Caller,
    @Param('id') userId: string,
    @Body() body: TransitionInput,
  ): Promise<ProcessResult> {
    return this.results.of(caller, transitionCommand(userId, body));
  }

  private async save(
    caller: Caller,
    userId: string | null,
    { password }: UserChanges,
    command: IdentityCommand,
  ): Promise<User> {
    if (password !== undefined) await this.passwords.check(caller, userId, password);
    const { identityId } = await sendCommand(this.bus, caller, command);
    if (password !== undefined) await this.passwords.set(caller, identityId, password);
    return present(
      (await this.written.add(caller.tenantId, identityId)).find(({ id }) => id === identityId),
      'the user',
    );
  }
}
