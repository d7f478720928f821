import { NONE, type PersonalData } from '@tenure/platform/database';

export const BUS_DATA: PersonalData = {
  stalls: { work: NONE, subject: NONE, kind: NONE },
  waiting_batches: { topic: NONE, first_offset: NONE, last_offset: NONE, reason: NONE, status: NONE },
};
