import { NONE, type PersonalData } from '@tenure/platform/database';

export const SCHEDULING_DATA: PersonalData = {
  timers: { owner: NONE },
};
