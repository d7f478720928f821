import type { Channel, HrStatus, IdentityCommand, Outcome } from '@tenure/lifecycle/contract';
import { describeFields, present, type Answer, type FieldError } from '@tenure/platform/runtime';
import type { ReadHrEvent } from './read-hr-event';

export interface Rejection {
  status: 'rejected';
  code: string;
  error: string;
  errors: FieldError[];
}

export type HrResult = Rejection | { status: HrStatus; user_id?: string; warnings?: string[] };

export function rejection(errors: FieldError[]): Rejection {
  return { status: 'rejected', code: 'invalid_input', error: describeFields(errors), errors };
}

export function resultOfAnswer(answer: Answer<Outcome>, earlierWarnings: string[]): HrResult {
  if ('refusal' in answer) {
    const { code, message, errors } = answer.refusal;
    return { status: 'rejected', code, error: message, errors };
  }
  const { status, state, identityId, warnings: later = [] } = answer.result;
  const warnings = [...earlierWarnings, ...later];
  return {
    status: present(status, "an HR event's status"),
    ...(state !== null && { user_id: identityId }),
    ...(warnings.length > 0 && { warnings }),
  };
}

/** A result for each event, in order. Those that are usable are decided together. */
export async function takeHrEvents(
  read: ReadHrEvent[],
  channel: Channel,
  decide: (commands: IdentityCommand[]) => Promise<Answer<Outcome>[]>,
  traceparentAt: (index: number) => string | undefined = (): undefined => undefined,
): Promise<HrResult[]> {
  const commands = read.flatMap((item, index): IdentityCommand[] =>
    'event' in item ? [{ type: 'hr-event', event: item.event, channel, traceparent: traceparentAt(index) }] : [],
  );
  const answers = (commands.length === 0 ? [] : await decide(commands)).values();
  return read.map((item) =>
    'errors' in item
      ? rejection(item.errors)
      : resultOfAnswer(present(answers.next().value, 'an answer'), item.warnings),
  );
}
