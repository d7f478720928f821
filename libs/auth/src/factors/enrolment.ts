import { conflict, notFound, partition } from '@tenure/platform/runtime';
import { readPolicy } from '../policy/sign-in-policy';
import { roleOf } from '../roles/roles';
import { needsFactor } from '../sessions/next-step';
import { FactorRow, type FactorStates, type FactorType } from './factor';
import { insertFactor, markVerified, noteOwn, type OwnFactors } from './own-factors';
import { issueRecoveryCodes } from './recovery-codes';

const MOST_FACTORS = 20;

export interface Enrolled {
  id: string;
  /** With the first factor only. */
  recovery_codes: string[] | null;
}

/** Recovery codes only stand in for these. */
function devicesOf({ factors }: OwnFactors): FactorRow[] {
  return factors.filter(({ type }) => type !== 'recovery_codes');
}

/** The first factor ends their other sessions, none of which has shown one. */
export async function addFactor<Type extends FactorType>(
  own: OwnFactors,
  type: Type,
  name: string,
  state: FactorStates[Type],
): Promise<Enrolled> {
  const { tx, session } = own;
  const count = devicesOf(own).length;
  if (count >= MOST_FACTORS) throw conflict('too_many_factors', `You have ${MOST_FACTORS} factors. Remove one first.`);
  const id = await insertFactor(own, type, name, state);
  await noteOwn(own, 'factor.added', { type, factor_id: id });
  if (count > 0) return { id, recovery_codes: null };
  await tx.sql('UPDATE sessions SET revoked_at = now() WHERE user_id = $1 AND id <> $2 AND revoked_at IS NULL', [
    session.user_id,
    session.id,
  ]);
  await markVerified(own);
  return { id, recovery_codes: await issueRecoveryCodes(own) };
}

export async function removeFactor(own: OwnFactors, id: string): Promise<void> {
  const {
    tx,
    session: { user_id },
  } = own;
  const [[factor], others] = partition(devicesOf(own), (device) => device.id === id);
  if (factor === undefined) throw notFound('factor');
  if (others.length > 0) await tx.deleteAll(FactorRow, 'id', [id]);
  else {
    if (needsFactor(await roleOf(tx, user_id), await readPolicy(tx)))
      throw conflict('last_factor', 'Your role needs a second factor. Add another before you remove this one.');
    await tx.deleteAll(FactorRow, 'user_id', [user_id]);
    await tx.sql('UPDATE sessions SET verified_at = NULL WHERE user_id = $1', [user_id]);
  }
  await noteOwn(own, 'factor.removed', { type: factor.type, factor_id: id });
}
