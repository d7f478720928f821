import { stringify } from 'yaml';
import { ApiClient } from '../client/api-client';
import { describeHold } from '../client/hold';
import { columns } from '../client/table';
import { applyPlan } from '../configuration/apply-plan';
import { configurationSchema } from '../configuration/configuration';
import { impactOfPlan, planOf, type Plan, type PlanImpact } from '../configuration/plan';
import { readConfiguration } from '../configuration/read-configuration';
import { readTenant } from '../configuration/read-tenant';

export interface ConfigureOptions {
  prune?: boolean;
  json?: boolean;
}

const HAS_CHANGES = 2;
const IS_HELD = 3;
const SIGNS = { create: '+', update: '~', delete: '-' };
const PEOPLE_SHOWN = 20;

export async function exportConfiguration({ schema, json }: { schema?: boolean; json?: boolean }): Promise<void> {
  if (schema) return console.log(JSON.stringify(configurationSchema(), null, 2));
  const { configuration } = await readTenant(ApiClient.fromEnvironment());
  const isEmpty = (name: string, value: unknown): boolean =>
    value === null || (Array.isArray(value) && value.length === 0) || (name === 'case_sensitive' && value === false);
  console.log(
    json
      ? JSON.stringify(configuration)
      : stringify(configuration, (name: string, value: unknown) => (isEmpty(name, value) ? undefined : value), {
          aliasDuplicateObjects: false,
        }).trimEnd(),
  );
}

function describePlan({ changes }: Plan, { users_gaining, users_losing, people }: PlanImpact): string {
  if (changes.length === 0) return 'Tenure is as the file says.';
  const lines = changes.flatMap(({ action, key, fields = {} }) => [
    `${SIGNS[action]} ${key}`,
    ...Object.entries(fields).map(([name, [was, is]]) => `    ${name}: ${JSON.stringify(was)} → ${JSON.stringify(is)}`),
  ]);
  const shown = people.toSorted((a, b) => b.lost.length - a.lost.length).slice(0, PEOPLE_SHOWN);
  const rows = shown.map(({ name, gained, lost }) => [name, gained.join(', '), lost.join(', ')]);
  return [
    ...lines,
    '',
    `${users_gaining} would gain access, and ${users_losing} would lose some.`,
    ...(rows.length === 0 ? [] : [columns(['Person', 'Gains', 'Loses'], rows)]),
    ...(people.length > PEOPLE_SHOWN ? ['and more; --json lists up to 1,000'] : []),
  ].join('\n');
}

export async function configure(
  file: string,
  applies: boolean,
  { prune = false, json }: ConfigureOptions,
): Promise<void> {
  const [wanted, client] = [readConfiguration(file), ApiClient.fromEnvironment()];
  const tenant = await readTenant(client);
  const plan = planOf(tenant, wanted, prune);
  const impact = await impactOfPlan(client, plan);
  if (!json) console.log(describePlan(plan, impact));
  const operations = applies ? await applyPlan(client, plan, tenant.ids) : [];
  const held = operations.filter(({ status }) => status === 'held');
  if (json)
    console.log(
      JSON.stringify({
        changes: plan.changes.map(({ entry, ...change }) => change),
        ...impact,
        ...(applies && { operations }),
      }),
    );
  else if (applies && plan.changes.length > 0) console.log(['Applied.', ...held.flatMap(describeHold)].join('\n'));
  if (operations.some(({ status }) => status === 'failed')) process.exitCode = 1;
  else if (held.length > 0) process.exitCode = IS_HELD;
  else if (!applies && plan.changes.length > 0) process.exitCode = HAS_CHANGES;
}
