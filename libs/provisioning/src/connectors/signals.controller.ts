import { Controller, Param } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Keyring, signingKey } from '@tenure/platform/event-store';
import { Endpoint, schema } from '@tenure/platform/http';
import { notFound, Settings } from '@tenure/platform/runtime';

/** Each tenant is an issuer of its own, so that no other can speak to its receivers. */
export function issuerOf({ ownUrl }: Settings, tenantId: string): string {
  return `${ownUrl}/ssf/${tenantId}`;
}

@Controller()
export class SignalsController {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly settings: Settings,
  ) {}

  @Endpoint('GET /.well-known/ssf-configuration/ssf/:tenant_id', {
    needs: 'public',
    summary: "A tenant's Shared Signals transmitter",
    returns: schema.json,
  })
  async configuration(@Param('tenant_id') tenantId: string): Promise<object> {
    await this.keys(tenantId);
    const issuer = issuerOf(this.settings, tenantId);
    return {
      spec_version: '1_0',
      issuer,
      jwks_uri: `${issuer}/jwks.json`,
      delivery_methods_supported: ['urn:ietf:rfc:8935'],
    };
  }

  @Endpoint('GET /ssf/:tenant_id/jwks.json', {
    needs: 'public',
    summary: "The keys of a tenant's signals",
    returns: schema.json,
  })
  keys(@Param('tenant_id') tenantId: string): Promise<object> {
    return this.database.write(tenantId, async (tx) => {
      if ((await tx.count(`connectors WHERE connector_type = 'ssf'`)) === 0) throw notFound('transmitter');
      const { id, publicJwk } = await signingKey(tx, this.keyring, 'signals');
      return { keys: [{ ...publicJwk, kid: id, alg: 'RS256', use: 'sig' }] };
    });
  }
}
