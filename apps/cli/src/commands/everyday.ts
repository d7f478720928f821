import { Presets, SingleBar } from 'cli-progress';
import { ApiClient, type Operation } from '../client/api-client';
import { describeOffboarding, stateOfAccount } from '../client/offboarding';
import { describeAssets, labelOf, printable } from '../client/people';
import { explanationOf, portraitOf, startSync, type Account } from '../client/questions';
import { columns, table } from '../client/table';

export interface Printing {
  json?: boolean;
}

const EXIT_CODES: Record<string, number | undefined> = { completed: 0, held: 3 };

function step({ type, name }: { type: string; name: string | null }): string {
  return name === null ? type : `${type} "${name}"`;
}

function describeAccounts(accounts: Account[] | null): string {
  if (accounts === null) return 'This key may not read their accounts or an offboarding.';
  if (accounts.length === 0) return 'No account at a target is linked to them.';
  const rows = accounts.map((account) => [
    account.connector_name,
    account.name ?? '',
    account.lost ? `out of reach, last ${stateOfAccount(account)}` : stateOfAccount(account),
    account.groups === null ? 'unknown' : account.groups.join(', ') || 'none',
    account.observed_at,
  ]);
  return columns(['Target', 'Account', 'State', 'Groups', 'Last seen'], rows);
}

export async function show(who: string, { json }: Printing): Promise<void> {
  const client = ApiClient.fromEnvironment();
  const portrait = await portraitOf(client, who);
  const { person, access, assets, accounts, offboarding } = portrait;
  if (json) return console.log(JSON.stringify(portrait));
  console.log(`${labelOf(person)} is ${printable(person.state)}, and owns ${describeAssets(assets)}.\n`);
  console.log(
    columns(
      ['Attribute', 'Value'],
      Object.entries(person.attributes).map(([name, value]) => [
        name,
        typeof value === 'string' ? value : JSON.stringify(value),
      ]),
    ),
  );
  const rows = access.map(({ entitlement_name, status, sources, revoke_at }) => [
    entitlement_name,
    status,
    sources.map(step).join(', '),
    revoke_at ?? '',
  ]);
  console.log(
    `\n${rows.length === 0 ? 'They have no access.' : columns(['Entitlement', 'Status', 'From', 'Ends'], rows)}`,
  );
  console.log(`\n${describeAccounts(accounts)}`);
  if (offboarding !== null) console.log(`\n${await describeOffboarding(client, offboarding)}`);
}

export async function why(who: string, entitlement: string, { json }: Printing): Promise<void> {
  const explanation = await explanationOf(ApiClient.fromEnvironment(), who, entitlement);
  const { held, sources, reasons } = explanation;
  if (json) return console.log(JSON.stringify(explanation));
  const rows = sources.map(({ paths, since, lapses_at }) => [
    paths.map((path) => path.map(step).join(' → ')).join('; '),
    since,
    lapses_at ?? '',
  ]);
  console.log(
    [
      held ? `They hold it:\n${columns(['Through', 'Since', 'Ends'], rows)}` : 'They do not hold it.',
      ...reasons.map(({ message }) => `  ${printable(message)}`),
    ].join('\n'),
  );
}

async function follow(client: ApiClient, started: Operation, { json }: Printing): Promise<void> {
  const bar = new SingleBar({ format: '{bar} {value}/{total}', clearOnComplete: true }, Presets.shades_classic);
  if (!json) bar.start(started.total, started.processed);
  const operation = await client
    .follow(started, ({ processed, total }) => {
      bar.setTotal(total);
      bar.update(processed);
    })
    .finally(() => bar.stop());
  const { id, status, processed, failed, result, errors } = operation;
  const counts = Object.entries(result).filter((entry): entry is [string, number] => typeof entry[1] === 'number');
  console.log(
    json
      ? JSON.stringify(operation)
      : [
          `Operation ${id} is ${status}.`,
          table([['processed', processed], ['failed', failed], ...counts]),
          ...errors.slice(0, 20).map(({ message }) => printable(message)),
        ].join('\n'),
  );
  process.exitCode = EXIT_CODES[status] ?? 1;
}

export async function sync(directory: string, options: Printing & { full?: boolean }): Promise<void> {
  const client = ApiClient.fromEnvironment();
  await follow(client, await startSync(client, directory, options.full), options);
}

export async function watch(id: string, options: Printing): Promise<void> {
  const client = ApiClient.fromEnvironment();
  await follow(client, await client.get(`/operations/${encodeURIComponent(id)}`), options);
}
