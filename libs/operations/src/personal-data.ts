import { clearedBy, NONE, rewritten, type PersonalData } from '@tenure/platform/database';

export const OPERATIONS_DATA: PersonalData = {
  alerts: { kind: NONE, message: NONE },
  operation_errors: { error: rewritten('The values that it quotes are dropped.') },
  operation_people: { changes: clearedBy('user_id'), waiting: clearedBy('user_id'), harm: NONE },
  operations: {
    input: rewritten("A bulk change's attributes and reason are dropped."),
    errors: rewritten('The values that they quote are dropped.'),
    result: rewritten("A dry run's rows, and the values that warnings quote, are dropped."),
    kind: NONE,
    status: NONE,
    actor: NONE,
    cursor: NONE,
    decided_by: NONE,
  },
};
