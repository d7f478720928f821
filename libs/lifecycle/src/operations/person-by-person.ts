import { addUp, type OperationKind as AnyKind, type Progress, type Step as AnyStep } from '@tenure/operations/contract';
import type { Answer } from '@tenure/platform/runtime';
import type { IdentityCommand, Outcome } from '../identities/identity.commands';

export type Step = AnyStep<IdentityCommand, Outcome>;
export type OperationKind = AnyKind<IdentityCommand, Outcome>;

/** A step for people whom the brake has let through. */
export type Release = Omit<Step, 'cursor'>;

type PersonalCommand = IdentityCommand & { userId: string };

export function progressOf(processed: number, commands: PersonalCommand[], answers: Answer<Outcome>[]): Progress {
  const changed = answers.flatMap((answer) =>
    'result' in answer && answer.result.eventId !== null ? answer.result : [],
  );
  return {
    processed,
    errors: answers.flatMap((answer, index) =>
      'refusal' in answer
        ? { user_id: commands[index]?.userId, code: answer.refusal.code, message: answer.refusal.message }
        : [],
    ),
    counts: addUp(changed.map(({ summary }) => ({ changed: 1, ...summary }))),
  };
}

export function releaseOf(commands: PersonalCommand[], processed: number): Release {
  return { commands, progress: (answers) => progressOf(processed, commands, answers) };
}

/** A step with a command for each of some people. */
export function stepOf(commands: PersonalCommand[], cursor: string, processed = commands.length): Step {
  return { ...releaseOf(commands, processed), cursor };
}

/** The same for a page of the operation's own people, or null after the last. */
export function stepOver<Person extends { user_id: string }>(
  people: Person[],
  commandFor: (person: Person) => PersonalCommand,
): Step | null {
  const last = people.at(-1);
  return last === undefined ? null : stepOf(people.map(commandFor), last.user_id);
}
