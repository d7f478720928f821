import { isRecord } from '@tenure/platform/http';
import { cannot } from '@tenure/platform/outbound';
import { newId } from '@tenure/platform/runtime';
import { comparable, type Attributes } from '@tenure/rules';
import { onlyOne, type AccountSystem, type Found, type GroupSystem } from '../account-system';
import type { AssetHandling, DesiredAccount, ListedAsset } from '../connector';
import { malformed, optionalText, textIn } from '../http/answers';

export const SCRIPTED_ACTIONS = [
  'test',
  'find',
  'read',
  'list',
  'create',
  'update',
  'enable',
  'disable',
  'delete',
  'grant',
  'revoke',
  'end_sessions',
  'list_assets',
  'transfer_asset',
  'delete_asset',
] as const;
export type ScriptedAction = (typeof SCRIPTED_ACTIONS)[number];

/** A target whose calls an admin has written down, as requests or as statements. */
export interface Script {
  has(action: ScriptedAction): boolean;
  /** Its answer's records, each with `account_id`, `enabled` and perhaps `name` and `entitlements`. */
  run(action: ScriptedAction, variables: Attributes): Promise<Attributes[]>;
  close?(): Promise<void>;
}

/** For the field that holds a script, by action. */
export function scriptProblem(script: unknown, problemOf: (step: unknown) => string | null): string | null {
  if (!isRecord(script)) return 'must be an object';
  const problems = Object.entries(script).map(([action, step]) => {
    const problem = SCRIPTED_ACTIONS.some((known) => known === action)
      ? problemOf(step)
      : `is not one of ${SCRIPTED_ACTIONS.join(', ')}`;
    return problem && `${action.slice(0, 100)} ${problem}`;
  });
  const isSource = Object.keys(script).every((action) => action === 'list' || action === 'test') && 'list' in script;
  const missing = [...(isSource ? [] : ['find', 'read', 'disable']), ...('grant' in script ? ['revoke'] : [])].filter(
    (action) => !(action in script),
  );
  return problems.find(Boolean) ?? (missing.length === 0 ? null : `needs ${missing.join(' and ')}`);
}

function foundOf(record: Attributes): Found {
  const { enabled, entitlements } = record;
  if (typeof enabled !== 'boolean') throw malformed('whether the account is enabled, as true or false');
  const groups = Array.isArray(entitlements)
    ? entitlements.flatMap((key) => optionalText(key) ?? []).map((id) => ({ id, name: id }))
    : null;
  return { accountId: textIn(record, 'account_id'), name: optionalText(record.name), enabled, groups, values: record };
}

function assetOf(record: Attributes): ListedAsset {
  return {
    externalId: textIn(record, 'id'),
    type: textIn(record, 'type'),
    name: textIn(record, 'name'),
    accountId: textIn(record, 'owner'),
  };
}

export function scriptedSystem(script: Script): AccountSystem {
  const run = (action: ScriptedAction, account: DesiredAccount, more: Attributes): Promise<Attributes[]> => {
    if (!script.has(action)) return Promise.reject(cannot(`This connector has no "${action}".`));
    return script.run(action, {
      ...account.variables,
      ...account.values,
      enabled: account.state === 'enabled',
      ...more,
    });
  };
  const on = (
    action: ScriptedAction,
    { accountId }: Pick<Found, 'accountId'>,
    account: DesiredAccount,
    more: Attributes = {},
  ): Promise<Attributes[]> => run(action, account, { account_id: accountId, ...more });
  const find = async (name: string, account: DesiredAccount): Promise<Found[]> =>
    (await run('find', account, { name })).map(foundOf);
  const get = async (accountId: string, account: DesiredAccount): Promise<Found | null> =>
    onlyOne((await on('read', { accountId }, account)).map(foundOf), 'accounts');
  const groups: GroupSystem = {
    of: ({ groups: own = null }) => Promise.resolve(own),
    find: (id) => Promise.resolve([{ id, name: id }]),
    create: (id) => Promise.resolve({ id, name: id }),
    add: ({ id }, found, { parameters = {} }, account) => on('grant', found, account, { entitlement: id, parameters }),
    remove: ({ id }, found, account) => on('revoke', found, account, { entitlement: id }),
  };
  const handleAsset = ({ action, asset, from, to }: AssetHandling): Promise<unknown> => {
    const step = action === 'transfer' ? 'transfer_asset' : 'delete_asset';
    return script.has(step)
      ? script.run(step, { asset, from, to, soft: action === 'soft_delete' })
      : Promise.reject(cannot(`This connector has no "${step}".`));
  };
  async function* list(): AsyncGenerator<Found[]> {
    yield (await script.run('list', {}))
      .map(foundOf)
      .map((found) => (script.has('revoke') ? found : { ...found, groups: undefined }));
  }
  return {
    find,
    get,
    test: () =>
      script.run((['test', 'find'] as const).find((action) => script.has(action)) ?? 'list', { name: newId() }),
    async create(account) {
      const [name = ''] = account.names;
      await run('create', account, {});
      const made = (await find(name, account)).filter((found) => comparable(found.name ?? name) === comparable(name));
      return onlyOne(made, 'accounts') ?? Promise.reject(malformed('the account that was just created'));
    },
    update: async (found, account) => script.has('update') && on('update', found, account),
    setEnabled: (found, enabled, account) => on(enabled ? 'enable' : 'disable', found, account),
    ...(script.has('delete') && { delete: (found, account) => on('delete', found, account) }),
    ...(script.has('end_sessions') && {
      endSessions: (accountId, account) => on('end_sessions', { accountId }, account),
    }),
    ...(script.has('revoke') && { groups }),
    ...(script.has('list_assets') && { listAssets: async () => (await script.run('list_assets', {})).map(assetOf) }),
    ...((script.has('transfer_asset') || script.has('delete_asset')) && { handleAsset }),
    ...(script.has('list') && { list }),
    close: script.close?.bind(script),
  };
}
