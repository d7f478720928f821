import { decisions } from '@tenure/lifecycle/contract';
import { projection } from '@tenure/platform/event-store';
import { KeyName } from '../api-keys/key-names';
import { Ceremony } from '../factors/ceremonies';
import { FactorRow } from '../factors/factor';
import { SignInLink } from '../links/link';
import { PasswordRow } from '../passwords/password';
import { RoleAddress } from '../roles/role-address';
import { OidcLink } from '../single-sign-on/oidc.resource';
import { SessionRow } from './session';

export const forgottenCredentials = projection({
  name: 'credentials',
  kind: decisions,
  types: ['identity.erased'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    const ids = events.map(({ streamId }) => streamId);
    await tx.deleteAll(PasswordRow, 'id', ids);
    await tx.deleteAll(RoleAddress, 'id', ids);
    for (const table of [SessionRow, OidcLink, KeyName, FactorRow, Ceremony, SignInLink])
      await tx.deleteAll<{ user_id: string | null }>(table, 'user_id', ids);
  },
});
