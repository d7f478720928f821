import { TOTP, Secret as TotpSecret } from 'otpauth';
import { invalid, SECOND } from '@tenure/platform/runtime';
import { beginCeremony, endCeremony } from './ceremonies';
import type { FactorStates } from './factor';
import { spendProof, statesOf, type OwnFactors } from './own-factors';

const PERIOD = 30 * SECOND;

/** The step that the code belongs to: the present one or a neighbour, since clocks drift. */
function stepOf(secret: string, code: string): number | null {
  const [token, timestamp] = [code.replace(/\s/g, ''), Date.now()];
  const drift = /^\d{6}$/.test(token) ? new TOTP({ secret }).validate({ token, timestamp, window: 1 }) : null;
  return drift === null ? null : Math.floor(timestamp / PERIOD) + drift;
}

export async function beginTotp(own: OwnFactors, label: string): Promise<{ secret: string; uri: string }> {
  const secret = new TotpSecret({ size: 20 }).base32;
  await beginCeremony(own, 'new totp', secret);
  return { secret, uri: new TOTP({ issuer: 'Tenure', label: label.replaceAll(':', ' '), secret }).toString() };
}

export async function confirmTotp(own: OwnFactors, code: string): Promise<FactorStates['totp']> {
  const secret = await endCeremony(own, 'new totp');
  const lastStep = stepOf(secret, code);
  if (lastStep === null) throw invalid('code', 'is wrong');
  return { secret, lastStep };
}

/** A code spends its step and all before it. */
export async function verifyTotp(own: OwnFactors, code: string): Promise<boolean> {
  for (const { id, state } of statesOf(own, 'totp')) {
    const step = stepOf(state.secret, code);
    if (step !== null && step > state.lastStep)
      return spendProof(own, id, { ...state, lastStep: step }).then(() => true);
  }
  return false;
}
