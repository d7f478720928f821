import { isRecord } from '@tenure/platform/http';
import type { Attributes } from '@tenure/rules';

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
  has: (action: ScriptedAction) => boolean;
  /** Its answer's records, each with `account_id` and `enabled`, and perhaps the account's keys and `entitlements`. */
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
