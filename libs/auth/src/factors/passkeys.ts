import type { AuthenticationResponseJSON, RegistrationResponseJSON } from '@simplewebauthn/server';
import { addressIn } from '@tenure/platform/http';
import { conflict, invalid } from '@tenure/platform/runtime';
import { beginCeremony, endCeremony } from './ceremonies';
import type { FactorStates } from './factor';
import { spendProof, statesOf, type OwnFactors } from './own-factors';

/** With its certificate parsers it is slow to load, so that waits until it is needed. */
const webAuthn = (): Promise<typeof import('@simplewebauthn/server')> => import('@simplewebauthn/server');

/** @param site the address at which the browser sees Tenure */
function relyingParty(site: string): { expectedOrigin: string; expectedRPID: string } {
  const url = URL.parse(site);
  if (url === null || addressIn(url.hostname) !== null)
    throw conflict(
      'needs_host_name',
      'Passkeys need Tenure to be reached by a host name, such as localhost, and not by an IP address.',
    );
  return { expectedOrigin: url.origin, expectedRPID: url.hostname };
}

function knownPasskeys(own: OwnFactors): { id: string }[] {
  return statesOf(own, 'passkey').map(({ state: { id } }) => ({ id }));
}

export async function beginPasskey(own: OwnFactors, site: string, userName: string): Promise<object> {
  const options = await (
    await webAuthn()
  ).generateRegistrationOptions({
    rpName: 'Tenure',
    rpID: relyingParty(site).expectedRPID,
    userName,
    userID: new TextEncoder().encode(own.session.user_id),
    excludeCredentials: knownPasskeys(own),
  });
  await beginCeremony(own, 'new passkey', options.challenge);
  return options;
}

export async function confirmPasskey(
  own: OwnFactors,
  site: string,
  response: object,
): Promise<FactorStates['passkey']> {
  const expected = { expectedChallenge: await endCeremony(own, 'new passkey'), ...relyingParty(site) };
  const verdict = await (
    await webAuthn()
  )
    .verifyRegistrationResponse({
      ...expected,
      response: response as RegistrationResponseJSON,
      requireUserVerification: false,
    })
    .catch(() => null);
  if (!verdict?.verified)
    throw invalid('credential', 'is not a passkey that was made for this site and this challenge');
  const { id, publicKey, counter } = verdict.registrationInfo.credential;
  if (knownPasskeys(own).some((known) => known.id === id))
    throw conflict('duplicate_passkey', 'You have added that passkey already.');
  return { id, publicKey: Buffer.from(publicKey).toString('base64url'), counter };
}

export async function challengePasskey(own: OwnFactors, site: string): Promise<object> {
  const allowCredentials = knownPasskeys(own);
  if (allowCredentials.length === 0) throw conflict('no_factor', 'You have no passkey.');
  const options = await (
    await webAuthn()
  ).generateAuthenticationOptions({ rpID: relyingParty(site).expectedRPID, allowCredentials });
  await beginCeremony(own, 'passkey', options.challenge);
  return options;
}

export async function verifyPasskey(own: OwnFactors, site: string, given: object): Promise<boolean> {
  const response = given as AuthenticationResponseJSON;
  const expected = { expectedChallenge: await endCeremony(own, 'passkey'), ...relyingParty(site) };
  const passkey = statesOf(own, 'passkey').find(({ state }) => state.id === response.id);
  if (passkey === undefined) return false;
  const { id, state } = passkey;
  const credential = { ...state, publicKey: new Uint8Array(Buffer.from(state.publicKey, 'base64url')) };
  const verdict = await (
    await webAuthn()
  )
    .verifyAuthenticationResponse({ ...expected, response, credential, requireUserVerification: false })
    .catch(() => null);
  if (!verdict?.verified) return false;
  await spendProof(own, id, { ...state, counter: verdict.authenticationInfo.newCounter });
  return true;
}
