import { openAsBlob } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { Presets, SingleBar } from 'cli-progress';
import { invalid } from '@tenure/platform/runtime';
import { ApiClient, type Operation, type RowProblem } from '../client/api-client';
import { describeHold } from '../client/hold';
import { table } from '../client/table';

export interface ImportOptions {
  source: string;
  dryRun?: boolean;
  mode?: string;
  sheet?: string;
  encoding?: string;
  dateOrder?: string;
  json?: boolean;
}

/** The exit code when some rows were rejected and the others applied. */
const SOME_ROWS_FAILED = 2;
const HELD = 3;
const MOST_LISTED = 20;

const COUNTS = {
  joiners: 'Joiners',
  movers: 'Movers',
  leavers: 'Leavers',
  absent: 'Leavers by absence',
  scheduled: 'Dated in the future',
  waiting: 'Waiting for a joiner',
  superseded: 'Superseded by later events',
  duplicate: 'Nothing new',
  provisioned: 'Entitlements granted',
  revoked: 'Entitlements revoked',
};

async function contentOf(file: string): Promise<Blob> {
  if (file === '-') return new Blob([await buffer(process.stdin)]);
  if (!(await stat(file).catch(() => null))?.isFile()) throw invalid(file, 'is not a file');
  return openAsBlob(file);
}

function listed(title: string, problems: RowProblem[], count = problems.length): string[] {
  if (count === 0) return [];
  const lines = problems
    .slice(0, MOST_LISTED)
    .map(({ row, message }) => `  ${row === undefined ? '' : `row ${row}: `}${message}`);
  return [
    `${title}:`,
    ...lines,
    ...(count > lines.length ? [`  and ${count - lines.length} more; --json lists up to 1,000`] : []),
  ];
}

function named(result: Operation['result']): string[] {
  return ['join', 'move', 'leave'].flatMap((verb) => {
    const ids = [result[`would_${verb}`] ?? []].flat().map((id) => JSON.stringify(id));
    return ids.length === 0
      ? []
      : `Would ${verb}: ${ids.slice(0, MOST_LISTED).join(', ')}${ids.length > MOST_LISTED ? ' and more' : ''}`;
  });
}

function summaryOf(operation: Operation, dryRun: boolean): string {
  const { status, total, processed, failed, errors, result } = operation;
  const counts = Object.entries(COUNTS).map(([name, label]): [string, number] => [label, Number(result[name] ?? 0)]);
  const rows = `${processed.toLocaleString('en')} of ${total.toLocaleString('en')} rows`;
  return [
    dryRun
      ? `Dry run: ${rows} read, none applied. The first, as understood; --json shows up to 1,000:`
      : `Import ${status}: ${rows}.`,
    ...[result.rows ?? []]
      .flat()
      .slice(0, 5)
      .map((row) => `  ${JSON.stringify(row)}`),
    table([...counts, ['Rejected', failed]]),
    ...named(result),
    ...describeHold(operation),
    ...listed('Rejected rows', errors, failed),
    ...listed('Warnings', result.warnings ?? []),
  ].join('\n');
}

export async function importFile(
  file: string,
  { source, dryRun = false, mode, sheet, encoding, dateOrder, json }: ImportOptions,
): Promise<void> {
  const client = ApiClient.fromEnvironment();
  const query = new URLSearchParams({
    source,
    dry_run: String(dryRun),
    ...(mode && { mode }),
    ...(sheet && { sheet }),
    ...(encoding && { encoding }),
    ...(dateOrder && { date_order: dateOrder }),
  });
  const started = await client.post<Operation>(`/imports?${query.toString()}`, await contentOf(file));
  // It draws on a terminal only.
  const bar = new SingleBar(
    { format: '{bar} {percentage}% | {value}/{total} rows', clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  if (!json) bar.start(started.total, started.processed);
  const operation = await client.follow(started, ({ processed }) => bar.update(processed)).finally(() => bar.stop());
  console.log(json ? JSON.stringify(operation) : summaryOf(operation, dryRun));
  if (operation.status === 'held') process.exitCode = HELD;
  else if (operation.status !== 'completed') process.exitCode = 1;
  else if (operation.failed > 0) process.exitCode = SOME_ROWS_FAILED;
}
