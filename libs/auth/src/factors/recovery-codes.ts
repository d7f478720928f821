import { randomBytes } from 'node:crypto';
import { hashSecret } from '../api-keys/api-key';
import { insertFactor, noteOwn, spendProof, statesOf, type OwnFactors } from './own-factors';

const CODES = 10;

function hashCode(code: string): string {
  return hashSecret(code.toLowerCase().replace(/[\s-]/g, ''));
}

/** Each has 80 random bits. They replace any earlier ones. */
export async function issueRecoveryCodes(own: OwnFactors): Promise<string[]> {
  const codes = Array.from({ length: CODES }, () =>
    randomBytes(10)
      .toString('hex')
      .replace(/.{5}(?!$)/g, '$&-'),
  );
  await own.tx.sql(`DELETE FROM factors WHERE user_id = $1 AND type = 'recovery_codes'`, [own.session.user_id]);
  await insertFactor(own, 'recovery_codes', nameFor(CODES), { hashes: codes.map(hashCode) });
  await noteOwn(own, 'recovery-codes.issued');
  return codes;
}

function nameFor(left: number): string {
  return `${left} of ${CODES} left`;
}

export async function verifyRecoveryCode(own: OwnFactors, code: string): Promise<boolean> {
  const [[codes], hash] = [statesOf(own, 'recovery_codes'), hashCode(code)];
  if (!codes?.state.hashes.includes(hash)) return false;
  const hashes = codes.state.hashes.filter((other) => other !== hash);
  await spendProof(own, codes.id, { hashes });
  await own.tx.sql('UPDATE factors SET name = $2 WHERE id = $1', [codes.id, nameFor(hashes.length)]);
  return true;
}
