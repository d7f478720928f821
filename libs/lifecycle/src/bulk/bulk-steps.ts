import { Injectable } from '@nestjs/common';
import { Operations, peopleAfter, type OperationRow } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import type { IdentityCommand } from '../identities/identity.commands';
import { stepOver, type OperationKind, type Step } from '../operations/person-by-person';
import { BULK, type BulkInput } from './bulk.routes';

const TARGETS = { deactivate: 'deactivated', suspend: 'suspended', reactivate: 'active', archive: 'archived' };

function commandFor(
  { operation_type, reason, attributes, link, expiry }: BulkInput,
  userId: string,
): IdentityCommand & { userId: string } {
  if (operation_type === 'reevaluate') return { type: 'reevaluate', userId };
  if (operation_type === 'add_to_group')
    return { type: 'link', userId, link: present(link, 'the group'), justification: null, replace: true, expiry };
  if (operation_type === 'set_attributes')
    return { type: 'update', userId, profile: {}, attributes: attributes ?? {}, mover: { reason } };
  return { type: 'transition', userId, target: TARGETS[operation_type], reason };
}

@Injectable()
export class BulkSteps implements OperationKind {
  readonly name = BULK;
  readonly brake = 'asked by name';
  readonly cancellable = true;
  readonly undoable = true;

  constructor(operations: Operations) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, { id, input, cursor }: OperationRow): Promise<Step | null> {
    return stepOver(await peopleAfter(tx, id, cursor), ({ user_id }) => commandFor(input as BulkInput, user_id));
  }
}
