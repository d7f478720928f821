import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { TenantRow } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { derivedId } from '@tenure/platform/runtime';

/** The tenant's OpenID Connect provider. */
@Entity('oidc_providers')
export class OidcProvider extends ResourceRow {
  @Column('text') issuer!: string;
  @Column('text') client_id!: string;
  /** Addresses count although the provider does not say that it has verified them. */
  @Column('boolean') trust_email!: boolean;
  @Column('boolean') enabled!: boolean;
}

/** Who a provider's subject is. The address finds them only the first time. */
@Entity('oidc_links')
@Index('oidc_links_by_user', ['tenant_id', 'user_id'])
export class OidcLink extends TenantRow {
  /** Made from the issuer and the subject. */
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') issuer!: string;
}

export const oidcProviders = new Resource({ name: 'oidc-provider', table: OidcProvider });

export function providerId(tenantId: string): string {
  return derivedId('oidc-provider', tenantId);
}
