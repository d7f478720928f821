import type { Caller, Permission } from '@tenure/platform/http';
import { forbidden } from '@tenure/platform/runtime';

/** Otherwise a key that may manage keys and roles could make itself one that may do anything. */
export function assertWithinReach(caller: Caller, permissions: Permission[]): void {
  const beyond = permissions.filter((permission) => !caller.permissions.includes(permission));
  if (beyond.length > 0)
    throw forbidden('beyond_own_permissions', `You cannot pass on what you lack: ${beyond.join(', ')}.`);
}
