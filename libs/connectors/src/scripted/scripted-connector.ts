import type { Abilities } from '@tenure/accounts';
import { cannot } from '@tenure/platform/outbound';
import { newId } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { AssetHandling, Connector, ListedAsset } from '../connector';
import { textIn } from '../http/answers';
import type { Script, ScriptedAction } from './script';
import { scriptedSystem } from './scripted-system';

/** What templates read of a person, and what can change. */
const PERSON_VARIABLE = /^(external_id|email|email_local|display_name|first_name|last_name|attributes(\..+)?)$/;

const LIMITS_WITHOUT: [ScriptedAction, string][] = [
  ['list', 'The connector has no "list", so an account is found only if its "find" gives it.'],
  [
    'revoke',
    'The connector has no "revoke", so what an account may do in the application is neither read nor removed.',
  ],
  ['end_sessions', 'The connector has no "end_sessions", so sessions last until the application ends them.'],
];

/**
 * An update is sent only when a mapped value changes, so the mapping names all that the update reads of a person.
 * @param read the variables in the `update` request or statement
 */
export function scriptedMapping(read: string[]): Record<string, string> {
  const templates = read.filter((path) => PERSON_VARIABLE.test(path)).map((path) => [path, `{{${path}}}`] as const);
  return { name: '{{email | external_id | id}}', ...Object.fromEntries(templates) };
}

export function scriptedAbilities(has: Script['has']): Abilities {
  return {
    lists: has('list'),
    groups: has('revoke'),
    updates: has('update'),
    deletes: has('delete'),
    endsSessions: has('end_sessions'),
    misreadsState: false,
    lag: 0,
    limits: [
      "Only the accounts, addresses and employee numbers that the connector's own requests or statements give are seen.",
      ...LIMITS_WITHOUT.filter(([action]) => !has(action)).map(([, limit]) => limit),
    ],
  };
}

function assetOf(record: Attributes): ListedAsset {
  return {
    externalId: textIn(record, 'id'),
    type: textIn(record, 'type'),
    name: textIn(record, 'name'),
    accountId: textIn(record, 'owner'),
  };
}

export function scriptedConnector(script: Script, attributes: string[]): Connector {
  const handleAsset = ({ action, asset, from, to }: AssetHandling): Promise<unknown> => {
    const step = action === 'transfer' ? 'transfer_asset' : 'delete_asset';
    return script.has(step)
      ? script.run(step, { asset, from, to, soft: action === 'soft_delete' })
      : Promise.reject(cannot(`This connector has no "${step}".`));
  };
  return {
    test: () =>
      script.run((['test', 'find'] as const).find((action) => script.has(action)) ?? 'list', { name: newId() }),
    accounts: scriptedSystem(script, attributes),
    ...(script.has('list_assets') && { listAssets: async () => (await script.run('list_assets', {})).map(assetOf) }),
    ...((script.has('transfer_asset') || script.has('delete_asset')) && { handleAsset }),
    close: script.close?.bind(script),
  };
}
