import { createInterface } from 'node:readline/promises';
import { conflict, invalid } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';
import { describeOffboarding } from '../client/offboarding';
import { describeAssets, findPerson, labelOf } from '../client/people';
import { awaitOffboarding, USUAL_WAIT } from '../client/questions';

export interface OffboardOptions {
  assets: string;
  to?: string;
  reason?: string;
  wait?: string;
  yes?: boolean;
  json?: boolean;
}

const UNREAD = 'Their offboarding could not be read, so nothing is known of their accounts. Ask with `tenure show`.';

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) throw invalid('--yes', `is needed where nobody can be asked. ${question}`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return (
    (await terminal.question(`${question} Type "delete" to go on: `).finally(() => terminal.close())).trim() ===
    'delete'
  );
}

export async function offboard(who: string, { assets, to, reason, wait, yes, json }: OffboardOptions): Promise<void> {
  if (wait !== undefined && !/^\d+$/.test(wait)) throw invalid('--wait', 'must be a whole number of seconds');
  const client = ApiClient.fromEnvironment();
  const person = await findPerson(client, who);
  const path = `/api/v1/users/${person.id}`;
  const { assets: counts } = await client.get<{ assets: Record<string, number> }>(`${path}/assets`);
  const owned = describeAssets(counts);
  if (assets === 'delete' && !yes && !(await agrees(`This deletes what ${labelOf(person)} owns (${owned}), for good.`)))
    throw conflict('declined', 'Nothing was changed.');
  const order =
    to === undefined
      ? { assetAction: assets }
      : { assetAction: 'transfer', transferToUserId: (await findPerson(client, to)).id };
  const archived = await client.post<{ assetResult: { transferredTo?: string } }>(`${path}/archive`, {
    ...order,
    reason,
  });
  const { transferredTo } = archived.assetResult;
  const fate = transferredTo
    ? `now belongs to ${labelOf(await findPerson(client, transferredTo))}`
    : assets === 'delete'
      ? 'is deleted'
      : 'stays theirs';
  const estate = counts.total === 0 ? 'They owned nothing.' : `What they owned (${owned}) ${fate}.`;
  if (!json) console.log(`${labelOf(person)} is archived. ${estate}\n`);
  const offboarding = await awaitOffboarding(client, person, Number(wait ?? USUAL_WAIT));
  if (json) console.log(JSON.stringify({ ...archived, offboarding }));
  else console.log(offboarding === null ? UNREAD : await describeOffboarding(client, offboarding));
}
