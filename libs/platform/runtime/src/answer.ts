import { DomainError, type Refusal } from './errors';

/** How a command ended, as plain data. */
export type Answer<Result> = { result: Result } | { refusal: Refusal };

/** A fault, unlike a refusal, is no answer and is thrown on. */
export async function answerOf<Result>(work: () => Promise<Result>): Promise<Answer<Result>> {
  try {
    return { result: await work() };
  } catch (error) {
    if (error instanceof DomainError && error.kind !== 'unavailable') return { refusal: error.toRefusal() };
    throw error;
  }
}

export function resultOf<Result>(answer: Answer<Result>): Result {
  if ('refusal' in answer) throw DomainError.from(answer.refusal);
  return answer.result;
}
