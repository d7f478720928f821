import { Injectable } from '@nestjs/common';
import { Operations, type OperationRow } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { stepOver, type OperationKind, type Step } from '../operations/person-by-person';
import { membersAfter } from './group-members';
import { CHANGE_KINDS } from './start-reevaluations';

/** Carries a change of a group's entitlements or parent to its members. An admin asked for it, so nothing is held. */
@Injectable()
export class GroupChange implements OperationKind {
  readonly name = CHANGE_KINDS.group;
  readonly brake = 'asked by name';
  readonly cancellable = false;

  constructor(operations: Operations) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, { input, cursor }: OperationRow): Promise<Step | null> {
    const members = await membersAfter(tx, String(input.group_id), cursor);
    const step = stepOver(members, ({ user_id }) => ({ type: 'reevaluate', userId: user_id, forGroup: true }));
    return step && { ...step, repeatable: true };
  }
}
