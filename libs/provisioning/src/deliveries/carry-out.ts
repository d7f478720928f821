import {
  afterCreate,
  afterDisable,
  afterEnable,
  afterGrant,
  afterRemoval,
  afterUpdate,
  created,
  takesAccess,
  valuesIn,
  type Account,
  type Write,
} from '@tenure/accounts';
import type { Found } from '@tenure/connectors/contract';
import { cannot, failureOf } from '@tenure/platform/outbound';
import { isoTime, partition, present } from '@tenure/platform/runtime';
import { placeOf } from '../connectors/connector.resource';
import { newAccount, observationOf } from '../inventory/observations';
import type { Workbench } from './workbench';

/** One step that fails does not keep the others back. The first failure is thrown at the end. */
export async function allOf(steps: (() => Promise<unknown>)[]): Promise<void> {
  const failures: unknown[] = [];
  for (const step of steps) await step().catch((error: unknown) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

async function create(bench: Workbench, enabled: boolean): Promise<Account> {
  const { session, subject, attempt, wanted } = bench;
  if (subject.name === null) throw cannot('The mapping gives this person no account name.');
  const found = await session.system.create(subject).catch((error: unknown) => {
    // Without a refusal, the account may have been made all the same.
    if (!failureOf(error).isolated) attempt.tried_name ??= subject.name;
    throw error;
  });
  attempt.tried_name = null;
  const { connector } = session;
  const seen = observationOf({ ...found, groups: session.groups && [] });
  const account = newAccount(connector.id, placeOf(connector), seen, isoTime(Date.now()));
  bench.hold(account, found);
  bench.edit(account, 'created', (stored, at) =>
    afterCreate(created(stored, attempt.delivery.user_id, at), wanted.values),
  );
  if (enabled && !found.enabled) await carryOutOne(bench, { action: 'enable', account }, account);
  return account;
}

async function disable(bench: Workbench, write: Write & { action: 'disable' }, found: Found): Promise<void> {
  const { session, subject } = bench;
  const failures: unknown[] = [];
  if (write.setsState)
    await session.system.setEnabled(found, false, subject).then(
      () => bench.edit(write.account, 'written', afterDisable),
      (error: unknown) => failures.push(error),
    );
  // Sessions end even if the target refuses to disable this account.
  if (write.endsSessions && (failures.length === 0 || failureOf(failures[0]).isolated))
    await session.system.endSessions?.(found, subject);
  if (failures.length > 0) throw failures[0];
}

async function grant(
  bench: Workbench,
  { grant: given }: Write & { action: 'grant' },
  account: Account,
  found: Found,
): Promise<void> {
  const groups = present(bench.session.groups, "the target's groups");
  const { target, group } = await groups.groupFor(bench.target, given.entitlementId);
  bench.target = target;
  await groups.system.add(group, found, given.parameters ?? {}, bench.subject).catch((error: unknown) => {
    if (failureOf(error).isolated) groups.doubt(group);
    throw error;
  });
  bench.edit(account, 'written', (stored, at) => afterGrant(stored, group.id, given.parameters, at));
}

async function carryOutOne(bench: Workbench, write: Write, account: Account): Promise<unknown> {
  const { session, subject, wanted } = bench;
  const found = present(bench.foundOf(account), 'the account as it was read');
  switch (write.action) {
    case 'create':
      return null;
    case 'disable':
      return disable(bench, write, found);
    case 'grant':
      return grant(bench, write, account, found);
    case 'revoke':
      await session.groups?.system.remove(
        { id: write.groupId, name: bench.target.book.nameOf(write.groupId) },
        found,
        subject,
      );
      return bench.edit(account, 'written', afterRemoval);
    case 'delete':
      await session.system.delete?.(found, subject);
      return bench.edit(account, 'written', afterRemoval);
    case 'enable':
      await session.system.setEnabled(found, true, subject);
      return bench.edit(account, 'written', afterEnable);
    case 'update':
      await session.system.update(found, valuesIn(write.changes), subject);
      return bench.edit(account, 'written', (stored, at) =>
        afterUpdate(stored, write.changes, wanted.values, wanted.naming.field, at),
      );
  }
}

/** Makes a plan's writes, and no others. Nothing is given to an account from which something could not be taken. */
export async function carryOut(bench: Workbench, writes: Write[]): Promise<void> {
  const creation = writes.find((write) => write.action === 'create');
  const made = creation && (await create(bench, creation.enabled));
  const step = (write: Write) => (): Promise<unknown> =>
    carryOutOne(bench, write, write.account ?? present(made, 'the new account'));
  const [deletions, others] = partition(writes, ({ action }) => action === 'delete');
  await allOf(others.filter(takesAccess).map(step));
  await allOf(deletions.map(step));
  for (const action of ['grant', 'enable', 'update'])
    await allOf(others.filter((write) => write.action === action).map(step));
}
