import { Body, Controller, Param, Query } from '@nestjs/common';
import { MATCHES } from '@tenure/accounts';
import { decideIdentities } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Choice, Endpoint, Flag, Id, Ids, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { notFound, unique } from '@tenure/platform/runtime';
import { accountOf, type AccountRow } from './account-rows';
import { accountsById } from './accounts.queries';
import { decideAccounts, type AccountDecision } from './decide-accounts';
import { ACCOUNT, accountListing, showAccounts } from './shown-accounts';
import { tenantStore } from './tenant-store';

class AccountQuery extends PageQuery {
  @Id({ optional: true }) connector_id?: string;
  @Id({ optional: true }) user_id?: string;
  @Choice(MATCHES, { optional: true }) match?: string;
  @Flag() enabled?: boolean;
  @Flag({ optional: true, description: 'Those that the target no longer has, instead.' }) gone?: boolean;
  @Flag({ optional: true, description: 'Those of a deleted connector or an earlier address, instead.' }) lost?: boolean;
  @Text({ optional: true, description: 'Part of a name, an address or an employee number.' }) q?: string;
}

class AccountLink {
  @Id() user_id!: string;
}

class AccountIgnoring {
  @Text({ most: 2000 }) reason!: string;
}

class AccountBatch {
  @Choice(['link', 'unlink', 'ignore', 'make_primary']) action!: AccountDecision['action'];
  @Ids({ most: 1000 }) account_ids!: string[];
  @Id({ optional: true, description: 'For a link. Without it, each account is linked to its only candidate.' })
  user_id?: string;
  @Text({ optional: true, most: 2000, description: 'Required to ignore.' }) reason?: string;
}

const DECIDES = { needs: 'provisioning:write', returns: ACCOUNT } as const;

@Controller('accounts')
export class AccountsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /', {
    needs: 'provisioning:read',
    summary: "List the targets' accounts, and whose each is",
    returns: schema.page(ACCOUNT),
  })
  list(@Who() { tenantId }: Caller, @Query() query: AccountQuery): Promise<Page<object>> {
    return this.database.read(tenantId, async (tx) => {
      const page = await readPage<AccountRow>(tx, accountListing(query), query);
      return { ...page, items: await showAccounts(tx, page.items.map(accountOf)) };
    });
  }

  @Endpoint('POST /bulk', {
    ...DECIDES,
    summary: 'Decide on many accounts: all, or none',
    returns: schema.object({ items: schema.list(ACCOUNT) }),
  })
  async bulk(
    @Who() caller: Caller,
    @Body() { action, account_ids, user_id, reason }: AccountBatch,
  ): Promise<{ items: object[] }> {
    const decisions = unique(account_ids).map((accountId) => ({ accountId, action, userId: user_id, reason }));
    return { items: await this.decide(caller, decisions) };
  }

  @Endpoint('GET /:id', { needs: 'provisioning:read', summary: 'Read an account', returns: ACCOUNT })
  async get(@Who() { tenantId }: Caller, @Param('id') id: string): Promise<object> {
    const [account] = await this.database.read(tenantId, async (tx) => showAccounts(tx, await accountsById(tx, [id])));
    if (account === undefined) throw notFound('account');
    return account;
  }

  @Endpoint('POST /:id/link', { ...DECIDES, summary: "Say that an account is this person's" })
  async link(
    @Who() caller: Caller,
    @Param('id') accountId: string,
    @Body() { user_id }: AccountLink,
  ): Promise<object | undefined> {
    return (await this.decide(caller, [{ accountId, action: 'link', userId: user_id }]))[0];
  }

  @Endpoint('POST /:id/unlink', {
    ...DECIDES,
    summary: "Say that an account is neither its owner's nor any candidate's",
  })
  async unlink(@Who() caller: Caller, @Param('id') accountId: string): Promise<object | undefined> {
    return (await this.decide(caller, [{ accountId, action: 'unlink' }]))[0];
  }

  @Endpoint('POST /:id/ignore', { ...DECIDES, summary: 'Never write to an account' })
  async ignore(
    @Who() caller: Caller,
    @Param('id') accountId: string,
    @Body() { reason }: AccountIgnoring,
  ): Promise<object | undefined> {
    return (await this.decide(caller, [{ accountId, action: 'ignore', reason }]))[0];
  }

  @Endpoint('POST /:id/make-primary', {
    ...DECIDES,
    summary: "Give this one of a person's accounts the mapping and the grants",
  })
  async makePrimary(@Who() caller: Caller, @Param('id') accountId: string): Promise<object | undefined> {
    return (await this.decide(caller, [{ accountId, action: 'make_primary' }]))[0];
  }

  private async decide(caller: Caller, decisions: AccountDecision[]): Promise<object[]> {
    const store = tenantStore(this.database, this.journal, caller.tenantId, caller.actor);
    const { accounts, disowned } = await store.write((author) => decideAccounts(author, decisions));
    // What was adopted from an account that is not theirs after all was never their access.
    if (disowned.length > 0)
      await this.bus.request(
        decideIdentities,
        caller,
        disowned.map((each) => ({ type: 'unadopt' as const, ...each })),
      );
    return store.read((tx) => showAccounts(tx, accounts));
  }
}
