import {
  isAllowed,
  plan,
  takesName,
  withoutName,
  type Account,
  type Change,
  type Mode,
  type Target,
  type Wanted,
  type Write,
} from '@tenure/accounts';
import { comparable } from '@tenure/rules';
import { AccountShaper, userIn, type Person } from '../accounts/account-shaper';
import type { ConnectorRow } from '../connectors/connector.resource';
import { changesToFree } from '../deliveries/free-name';
import type { AccountRow } from '../inventory/account-rows';
import { accountsById, pagesOfAccounts } from '../inventory/accounts.queries';
import type { TenantStore } from '../inventory/tenant-store';
import { readPeople, surveyEveryone, type Surveyed } from './survey';

export interface PlannedWrite {
  action: Write['action'];
  user_id: string;
  user_name: string | null;
  /** Null for the account that the plan creates. */
  account_id: string | null;
  account_name: string | null;
  changes: Change[];
}

function changesOf(write: Write, wanted: Wanted, { book, abilities }: Target): Change[] {
  switch (write.action) {
    case 'create': {
      const values = Object.entries(wanted.values).filter(([, value]) => value !== null);
      return [
        ...values.map(([field, to]) => ({ field, from: null, to })),
        { field: 'enabled', from: null, to: write.enabled },
      ];
    }
    case 'update':
      return write.changes;
    case 'enable':
      return [{ field: 'enabled', from: write.account.enabled, to: true }];
    case 'disable':
      return [
        ...(write.setsState ? [{ field: 'enabled', from: write.account.enabled, to: false }] : []),
        ...(write.endsSessions ? [{ field: 'sessions', from: 'any', to: 'ended' }] : []),
      ];
    case 'grant': {
      const { entitlementId, parameters } = write.grant;
      const [group] = book.groupsFor(entitlementId);
      const name = group?.name ?? book.keyOf(entitlementId);
      const before = (group && write.account?.parameters[group.id]) ?? null;
      return [
        ...(group === undefined && abilities.lists ? [{ field: 'new_group', from: null, to: name }] : []),
        { field: 'group', from: null, to: name },
        ...(parameters ? [{ field: 'parameters', from: before, to: parameters }] : []),
      ];
    }
    case 'revoke':
      return [{ field: 'group', from: book.nameOf(write.groupId), to: null }];
    case 'delete':
      return [{ field: 'account', from: write.account.targetId, to: null }];
  }
}

function planned(write: Write, person: Person, wanted: Wanted, target: Target): PlannedWrite {
  const { display_name, email, external_id } = userIn(person);
  return {
    action: write.action,
    user_id: person.user_id,
    user_name: display_name ?? email ?? external_id,
    account_id: write.account?.id ?? null,
    account_name: write.account === null ? wanted.naming.name : write.account.details.name,
    changes: changesOf(write, wanted, target),
  };
}

/** Works out every person's writes as their delivery would, including what becomes of a name that is taken. */
export class Preview {
  private holders: Map<string, string> | undefined;

  constructor(
    private readonly store: TenantStore,
    private readonly connector: ConnectorRow,
    private readonly target: Target,
    private readonly mode: Mode = 'enforce',
  ) {}

  async *writes(): AsyncGenerator<PlannedWrite> {
    for await (const page of surveyEveryone(this.store, this.connector, this.target))
      for (const surveyed of page) yield* await this.writesFor(surveyed);
  }

  private async writesFor({ person, situation }: Surveyed): Promise<PlannedWrite[]> {
    const { target } = this;
    const { wanted, accounts } = situation;
    const { name } = wanted.naming;
    const writes = plan(situation, target).filter((write) => isAllowed(this.mode, wanted.standing, write));
    const shown = (chosen: Write[]): PlannedWrite[] => chosen.map((write) => planned(write, person, wanted, target));
    if (!writes.some((write) => takesName(write, wanted))) return shown(writes);
    const holder = name === null ? undefined : await this.holderOf(name);
    if (name !== null && (holder === undefined || accounts.some(({ id }) => id === holder.id))) return shown(writes);
    const freeing = holder && (await this.freeing(holder));
    return freeing ? [freeing, ...shown(writes)] : shown(withoutName(writes, wanted));
  }

  private async freeing(holder: Account): Promise<PlannedWrite | null> {
    const [owner] = await this.store.read((tx) => readPeople(tx, holder.userId === null ? [] : [holder.userId]));
    if (owner === undefined) return null;
    const wanted = new AccountShaper(this.connector).wanted(owner);
    const changes = changesToFree(holder, holder.details.name ?? '', wanted, this.target);
    return changes && planned({ action: 'update', account: holder, changes }, owner, wanted, this.target);
  }

  private async holderOf(name: string): Promise<Account | undefined> {
    if (this.holders === undefined) {
      this.holders = new Map();
      const pages = pagesOfAccounts<Pick<AccountRow, 'id' | 'name'>>(this.store.read, this.connector, {
        columns: 'id, name',
      });
      for await (const rows of pages) for (const row of rows) this.holders.set(comparable(row.name ?? ''), row.id);
    }
    const id = this.holders.get(comparable(name));
    return id === undefined ? undefined : (await this.store.read((tx) => accountsById(tx, [id])))[0];
  }
}
