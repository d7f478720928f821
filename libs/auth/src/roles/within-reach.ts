import { authorityOf, covers, type Authority } from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import type { Caller, Permission } from '@tenure/platform/http';
import { forbidden } from '@tenure/platform/runtime';
import { roleOf } from './roles';

/** Otherwise a key that may manage keys and roles could make itself one that may do anything. */
export function assertWithinReach(caller: Caller, permissions: Permission[]): void {
  const beyond = permissions.filter((permission) => !caller.permissions.includes(permission));
  if (beyond.length > 0)
    throw forbidden('beyond_own_permissions', `You cannot pass on what you lack: ${beyond.join(', ')}.`);
}

/** The same for a whole role, whose limits must be at least as narrow as the caller's. */
export async function assertMayPassOn(tx: Transaction, caller: Caller, authority: Authority): Promise<void> {
  assertWithinReach(caller, authority.permissions);
  if (!covers(await authorityOf(tx, caller.role), authority))
    throw forbidden('beyond_own_permissions', 'That role reaches people or applications that yours does not.');
}

/** For whatever would let the caller sign in as that user. */
export async function assertMayTakeOver(tx: Transaction, caller: Caller, userId: string): Promise<void> {
  const authority = await authorityOf(tx, await roleOf(tx, userId));
  assertWithinReach(caller, ['auth:write', ...authority.permissions]);
  await assertMayPassOn(tx, caller, authority);
}
