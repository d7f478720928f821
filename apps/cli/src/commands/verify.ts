import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { invalid } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';

interface Verification {
  valid: boolean;
  events: number;
  checkpoint: string | null;
  first_invalid?: { reason: string; stream_id: string | null; revision: number | null };
}

export interface VerifyOptions {
  keep?: string;
  publicKey?: string;
  json?: boolean;
}

async function verifyPack(file: string, { publicKey, json }: VerifyOptions): Promise<boolean> {
  if (publicKey === undefined) throw invalid('--public-key', 'is required: the key in the pack itself proves nothing');
  const { isSignedBy } = await import('@tenure/apps/snapshots');
  const valid = isSignedBy(
    JSON.parse(readFileSync(file, 'utf8')) as Parameters<typeof isSignedBy>[0],
    readFileSync(publicKey, 'utf8'),
  );
  console.log(
    json
      ? JSON.stringify({ valid })
      : valid
        ? 'The pack is signed by that key, and unchanged.'
        : 'The pack has been changed, or is signed by another key.',
  );
  return valid;
}

async function verifyLog({ keep, json }: VerifyOptions): Promise<boolean> {
  const query =
    keep !== undefined && existsSync(keep)
      ? `?checkpoint=${encodeURIComponent(readFileSync(keep, 'utf8').trim())}`
      : '';
  const result = await ApiClient.fromEnvironment().get<Verification>(`/audit/verify${query}`);
  const { valid, events, checkpoint, first_invalid: fault } = result;
  if (valid && keep !== undefined && checkpoint !== null) writeFileSync(keep, `${checkpoint}\n`);
  const where = fault?.stream_id ? ` Stream ${fault.stream_id}, revision ${String(fault.revision)}.` : '';
  console.log(
    json
      ? JSON.stringify(result)
      : fault
        ? `The log does not verify.${where} ${fault.reason}`
        : `All ${events} events agree with the signed checkpoints.`,
  );
  return valid;
}

export async function verifyEvidence(pack: string | undefined, options: VerifyOptions): Promise<void> {
  if (!(await (pack === undefined ? verifyLog(options) : verifyPack(pack, options)))) process.exitCode = 1;
}
