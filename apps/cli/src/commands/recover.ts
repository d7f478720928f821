import { invalid, isId } from '@tenure/platform/runtime';
import { asOperator, withStorage } from '../local/operator';

export async function recover(tenantId: string, { email, json }: { email: string; json?: boolean }): Promise<void> {
  if (!isId(tenantId)) throw invalid('TENANT_ID', 'must be a UUID');
  const [{ recoverTenant }, { offlineIdentities }] = [
    await import('@tenure/apps/gateway'),
    await import('@tenure/apps/lifecycle'),
  ];
  const recovery = await asOperator((settings) =>
    withStorage(settings, (storage) =>
      recoverTenant(storage, offlineIdentities(storage), tenantId.toLowerCase(), email),
    ),
  );
  console.log(
    json
      ? JSON.stringify(recovery)
      : `${email} is an admin of that tenant now. These are shown only once:\n  Password: ${recovery.password}\n  API key: ${recovery.api_key}`,
  );
  if (!json && recovery.ip_lists_cleared) console.log('Its IP lists were emptied. The audit log has what they held.');
}
