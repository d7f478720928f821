import { notifications } from '@mantine/notifications';
import { useState } from 'react';
import { Problem } from '../api/client';

export interface JsonSchema {
  type?: string;
  format?: string;
  enum?: string[];
  description?: string;
  default?: unknown;
  nullable?: boolean;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  required?: string[];
}

export type Values = Record<string, unknown>;

export interface FormState {
  values: Values;
  set: (name: string, value: unknown) => void;
  error: Error | null;
}

export function useValues(initial: Values): Omit<FormState, 'error'> {
  const [values, setValues] = useState(initial);
  return { values, set: (name, value) => setValues((before) => ({ ...before, [name]: value })) };
}

/** What the server said of a field, or of a part of it. */
export function errorOn(error: Error | null, name: string): string | undefined {
  const found =
    error instanceof Problem
      ? error.errors.find(({ field }) => field === name || field.startsWith(`${name}[`) || field.startsWith(`${name}.`))
      : undefined;
  return (
    found &&
    (found.field === name
      ? found.message.charAt(0).toUpperCase() + found.message.slice(1)
      : `${found.field} ${found.message}`)
  );
}

export function showFailure({ message }: Error): void {
  notifications.show({ color: 'red', message, autoClose: 10_000 });
}
