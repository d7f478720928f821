import { kept, type PersonalData } from '@tenure/platform/database';

export const HTTP_DATA: PersonalData = {
  idempotency_keys: { outcome: kept('It is encrypted, and deleted after a day.') },
};
