import { Transaction } from '@tenure/platform/database';
import type { Caller, Permission } from '@tenure/platform/http';
import { forbidden } from '@tenure/platform/runtime';
import { permissionsOf, roleOf } from './roles';

/** Otherwise a key that may manage keys and roles could make itself one that may do anything. */
export function assertWithinReach(caller: Caller, permissions: Permission[]): void {
  const beyond = permissions.filter((permission) => !caller.permissions.includes(permission));
  if (beyond.length > 0)
    throw forbidden('beyond_own_permissions', `You cannot pass on what you lack: ${beyond.join(', ')}.`);
}

/** For whatever would let the caller sign in as that user. */
export async function assertMayTakeOver(tx: Transaction, caller: Caller, userId: string): Promise<void> {
  assertWithinReach(caller, ['auth:write', ...permissionsOf(await roleOf(tx, userId), caller.tenantId)]);
}
