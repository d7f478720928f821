import { kept, NONE, rewritten, SEALED, type PersonalData } from '@tenure/platform/database';

export const EVENT_STORE_DATA: PersonalData = {
  checkpoints: { name: NONE, position: NONE },
  tenant_checkpoints: { name: NONE, position: NONE },
  claims: { hash: kept('It is a keyed hash, which keeps old news from bringing the person back.') },
  events: { sealed: SEALED, type: NONE, data: NONE, hash: NONE },
  personal_keys: { key: rewritten('The row is deleted, which destroys whatever it sealed.') },
  receipts: { answer: NONE },
  secrets: { sealed: NONE },
  tenant_keys: { data_key: NONE, hash_key: NONE },
};
