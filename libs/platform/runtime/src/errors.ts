export type ErrorKind =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'not_found'
  | 'conflict'
  | 'too_large'
  | 'too_many'
  | 'unavailable'
  | 'fault';

export interface FieldError {
  field: string;
  message: string;
}

/** A domain error as plain data, so that it can cross the bus. */
export interface Refusal {
  kind: ErrorKind;
  code: string;
  message: string;
  errors: FieldError[];
}

/** An outcome that the caller can act on. Any other error is a fault of ours. */
export class DomainError extends Error {
  constructor(
    readonly kind: ErrorKind,
    readonly code: string,
    message: string,
    readonly errors: FieldError[] = [],
  ) {
    super(message);
  }

  static from({ kind, code, message, errors }: Refusal): DomainError {
    return new DomainError(kind, code, message, errors);
  }

  toRefusal(): Refusal {
    return { kind: this.kind, code: this.code, message: this.message, errors: this.errors };
  }
}

export function describeFields(errors: FieldError[]): string {
  return errors.map(({ field, message }) => `${field}: ${message}`).join('; ');
}

export function invalidFields(errors: FieldError[]): DomainError {
  return new DomainError('invalid', 'invalid_input', describeFields(errors), errors);
}

export function invalid(field: string, message: string): DomainError {
  return invalidFields([{ field, message }]);
}

/** @param field the field of the request that named the missing object, if it was not the path */
export function notFound(what: string, field?: string): DomainError {
  const message = `There is no such ${what}.`;
  return new DomainError('not_found', 'not_found', message, field === undefined ? [] : [{ field, message }]);
}

export function conflict(code: string, message: string, field?: string): DomainError {
  return new DomainError('conflict', code, message, field === undefined ? [] : [{ field, message }]);
}

export function forbidden(code: string, message: string): DomainError {
  return new DomainError('forbidden', code, message);
}

export function unauthenticated(message: string, code = 'unauthenticated'): DomainError {
  return new DomainError('unauthenticated', code, message);
}

export function tooLarge(field: string, message: string, detail = message): DomainError {
  return new DomainError('too_large', 'body_too_large', detail, [{ field, message }]);
}

export function unavailable(message: string): DomainError {
  return new DomainError('unavailable', 'unavailable', message);
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}
