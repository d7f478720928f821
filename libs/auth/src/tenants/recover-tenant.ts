import { randomBytes } from 'node:crypto';
import { emailKey, Identities, type User } from '@tenure/lifecycle/contract';
import type { Storage } from '@tenure/platform/bus';
import { CommandRunner, recordNotes } from '@tenure/platform/event-store';
import { emailProblem } from '@tenure/platform/http';
import { conflict, invalid, present, resultOf } from '@tenure/platform/runtime';
import { apiKeys, keyFields, newSecret } from '../api-keys/api-key';
import { resetFactors } from '../factors/factor';
import { hashPassword } from '../passwords/password-hash';
import { keepPassword } from '../passwords/password-store';
import { hasIpLists } from '../policy/ip-lists';
import { keepPolicy, readPolicy } from '../policy/sign-in-policy';
import { giveRole } from '../roles/roles';
import { tenants } from './tenant';

export interface Recovery {
  user_id: string;
  email: string;
  password: string;
  api_key: string;
  ip_lists_cleared: boolean;
}

/**
 * Makes whoever has the address an active admin, with a new password, a new key and no second factor. Nobody has to
 * have it yet. The IP lists are emptied, since they may be what shuts everyone out.
 */
export async function recoverTenant(
  { database, journal }: Storage,
  identities: Identities,
  tenantId: string,
  email: string,
): Promise<Recovery> {
  const problem = emailProblem(email);
  if (problem !== null) throw invalid('--email', problem);
  const context = { tenantId, actor: { type: 'system', id: 'operator' }, requestId: null } as const;
  const [user] = await database.read(tenantId, async (tx) => {
    await tenants.get(tx, tenantId);
    return tx.sql<User>('SELECT id, state FROM users WHERE email_key = $1', [emailKey(email)]);
  });
  if (user !== undefined && user.state !== 'active')
    throw conflict(
      'invalid_state',
      `That person is ${user.state}. Give an address that nobody has, or an active person's.`,
    );
  const create = async (): Promise<string> => {
    const [answer] = await identities.submit({ context, commands: [{ type: 'create', profile: { email } }] });
    return resultOf(present(answer, 'the answer')).identityId;
  };
  const [user_id, password, api_key] = [
    user?.id ?? (await create()),
    randomBytes(18).toString('base64url'),
    newSecret(),
  ];
  const hash = await hashPassword(password);
  const ip_lists_cleared = await new CommandRunner(database, journal).run(context, async (author) => {
    await giveRole(author, user_id, 'admin');
    await apiKeys.create(author, keyFields('Recovery', user_id, api_key));
    await keepPassword(author, user_id, hash, null);
    await resetFactors(author, user_id);
    const policy = await readPolicy(author.tx);
    if (hasIpLists(policy)) await keepPolicy(author, { ...policy, ip_allow: [], ip_deny: [] });
    await recordNotes(author.tx, journal, [{ action: 'tenant.recovered', actor: context.actor, subjectId: user_id }]);
    return hasIpLists(policy);
  });
  return { user_id, email, password, api_key, ip_lists_cleared };
}
