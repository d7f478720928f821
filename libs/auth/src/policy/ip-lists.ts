import { Transaction } from '@tenure/platform/database';
import { addressIn, isWithin } from '@tenure/platform/http';
import { forbidden } from '@tenure/platform/runtime';
import { readPolicy, type SignInPolicy } from './sign-in-policy';

type IpLists = Pick<SignInPolicy, 'ip_allow' | 'ip_deny'>;

export function hasIpLists({ ip_allow, ip_deny }: IpLists): boolean {
  return ip_allow.length + ip_deny.length > 0;
}

/** Deny wins. An address that cannot be read passes no list, since it might be a denied one. */
export function admitsAddress(lists: IpLists, ip: string | null): boolean {
  if (!hasIpLists(lists)) return true;
  return (
    addressIn(ip) !== null &&
    !isWithin(ip, lists.ip_deny) &&
    (lists.ip_allow.length === 0 || isWithin(ip, lists.ip_allow))
  );
}

export function assertAddress(lists: IpLists, ip: string | null): void {
  if (!admitsAddress(lists, ip))
    throw forbidden('address_refused', `This tenant cannot be reached from ${addressIn(ip) ?? 'an unknown address'}.`);
}

/** The policy, for a request that has no token for the guard to check. */
export async function policyFor(tx: Transaction, ip: string | null): Promise<SignInPolicy> {
  const policy = await readPolicy(tx);
  assertAddress(policy, ip);
  return policy;
}
