import { decisions } from '@tenure/lifecycle/contract';
import { forgetDeclared } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { AUTH_DATA } from '../personal-data';

export const forgottenCredentials = projection({
  name: 'credentials',
  kind: decisions,
  types: ['identity.erased'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    const ids = events.map(({ streamId }) => streamId);
    await forgetDeclared(tx, AUTH_DATA, ids);
  },
});
