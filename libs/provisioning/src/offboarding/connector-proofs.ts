import {
  contradiction,
  proof,
  unconfirmed,
  unproved,
  verifiedBy,
  type Facts,
  type Proof,
  type Sighted,
  type Target,
  type Word,
} from '@tenure/accounts';
import type { ConnectorRow } from '../connectors/connector.resource';
import type { Delivery } from '../deliveries/delivery';

const REASONS = {
  erased: 'The person was erased before the target had been searched for their accounts.',
  deleted: 'The connector was deleted before it had told its receiver.',
  told: 'The receiver was told, and Tenure cannot read its accounts. It waits for a report or a confirmation.',
};

/** One person at one connector. */
export interface Case {
  userId: string;
  erased: boolean;
  connector: ConnectorRow;
  delivery: Delivery | undefined;
  accounts: Sighted[];
  word: Word | null;
}

function isOver(delivery: Delivery | undefined): delivery is Delivery {
  return delivery?.status === 'applied' || delivery?.status === 'verified';
}

function byWord(word: Word | null, reason: string | null): Proof {
  return word === null ? unconfirmed(reason) : verifiedBy(word);
}

function seen(evidence: Proof['evidence']): Proof {
  return { ...unproved('pending'), status: 'verified', evidence };
}

function factsOf({ userId, erased, connector, delivery, accounts, word }: Case, target: Target, began: string): Facts {
  const connectorDeleted = connector.deleted_at !== null;
  const isDone = isOver(delivery) && (!connectorDeleted || delivery.commanded_at >= began);
  const unfinished = delivery?.status === 'parked' ? 'parked' : 'waiting';
  const hasGroups = target.abilities.groups && target.book.entitlements.some(({ deleted }) => !deleted);
  // The leaving is timed by another process's clock. The delivery that it caused came after it, whatever that says.
  const leftAt =
    !connectorDeleted && delivery !== undefined && delivery.commanded_at < began ? delivery.commanded_at : began;
  return {
    userId,
    leftAt,
    mode: connector.mode,
    deletedAt: connector.deleted_at,
    work: isDone ? 'done' : unfinished,
    searchedAt: delivery?.searched_at ?? null,
    notSearched: erased ? REASONS.erased : (delivery?.error ?? null),
    accounts,
    managed: hasGroups ? target.book.managed : null,
    word,
  };
}

/**
 * At a connector that has accounts. Null where it has nothing to say of this leaving: it was deleted before, and knew
 * of no enabled account that may be theirs, or they were erased before it was made.
 * @param began when the offboarding did
 */
export function proofAtTarget(at: Case, target: Target, began: string): Proof | null {
  const { connector, delivery, accounts, word, userId } = at;
  const facts = factsOf(at, target, began);
  const mayBeOpen = accounts.some(
    (account) => account.enabled && !account.gone && !account.ruledOut.some((ruling) => ruling.userId === userId),
  );
  if (connector.deleted_at !== null && !mayBeOpen && (delivery?.commanded_at ?? '') < began) return null;
  if (connector.deleted_at === null && delivery === undefined) return contradiction(facts);
  if (!delivery?.earlier_rule || !isOver(delivery)) return proof(facts);
  // An earlier release's outcome stands until the check of it has been made, unless something is seen against it.
  const against = contradiction(facts);
  if (against !== null || delivery.applied_at === null) return against;
  return delivery.status === 'verified' ? seen('read_back') : byWord(word, delivery.error);
}

/**
 * At a connector that only tells. Null where it was deleted before it could be asked to.
 * @param isReadElsewhere another connector has read the application's account back
 */
export function proofAtReceiver(
  { connector, delivery, word }: Case,
  began: string,
  isReadElsewhere: boolean,
): Proof | null {
  const isDeleted = connector.deleted_at !== null;
  if (delivery === undefined || (isDeleted && delivery.commanded_at < began)) return null;
  if (delivery.status === 'verified') return seen('read_back');
  if (delivery.status === 'withheld') return byWord(word, delivery.error);
  if (delivery.status !== 'applied') {
    if (connector.deleted_at === null) return unproved(delivery.status === 'parked' ? 'failed' : 'pending');
    return byWord(word !== null && word.at >= connector.deleted_at ? word : null, REASONS.deleted);
  }
  // A receiver that belongs to no application, or only takes signals, has no account of its own to confirm. Its answer is all there is.
  const isAllThereIs =
    connector.application_id === null ? !delivery.readable : connector.connector_type === 'ssf' && isReadElsewhere;
  return word === null && isAllThereIs ? seen('reported') : byWord(word, delivery.error ?? REASONS.told);
}
