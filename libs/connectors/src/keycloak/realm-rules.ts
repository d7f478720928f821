import { MINUTE } from '@tenure/platform/runtime';
import { isObject, valueAt, type Json } from '@tenure/rules';
import { segments, type RemoteApi } from '../http/remote-api';

export interface RealmRules {
  allowsRenaming: boolean;
  /** Whether an admin is shown this attribute of a user. */
  shows(attribute: string): boolean;
}

function described(attributes: Json | undefined, name: string): Json | undefined {
  return Array.isArray(attributes) ? attributes.find((each) => isObject(each) && each.name === name) : undefined;
}

/** A client that only manages users may not read the realm's settings, but a user's profile shows their effect. */
async function readRules(api: RemoteApi, userId: string): Promise<RealmRules> {
  const user = await api.find(segments`/users/${userId}`, { userProfileMetadata: 'true' });
  const { status, body } = await api.call('GET', '/users/profile', { accept: [403, 404] });
  const username = described(valueAt(user, ['userProfileMetadata', 'attributes']), 'username');
  const profile = status === 200 && isObject(body) ? body : null;
  return {
    allowsRenaming: isObject(username) && username.readOnly === false,
    shows: (name) =>
      profile === null ||
      Boolean(profile.unmanagedAttributePolicy) ||
      described(profile.attributes, name) !== undefined,
  };
}

/** Reads them at most once a minute. @returns a function of the id of any user */
export function realmRules(api: RemoteApi): (userId: string) => Promise<RealmRules> {
  let known: { rules: RealmRules; until: number } | undefined;
  return async (userId) => {
    if (known === undefined || known.until < Date.now())
      known = { rules: await readRules(api, userId), until: Date.now() + MINUTE };
    return known.rules;
  };
}
