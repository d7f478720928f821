import { TextInput, type TextInputProps } from '@mantine/core';
import type { ReactNode } from 'react';

const LOCAL = new Intl.DateTimeFormat(undefined, {
  year: 'numeric',
  month: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
});

export function Time({ at }: { at: string | null | undefined }): ReactNode {
  return at ? (
    <time dateTime={at} title={at}>
      {LOCAL.format(new Date(at))}
    </time>
  ) : null;
}

interface TimeInputProps extends Pick<TextInputProps, 'label' | 'description' | 'error' | 'required' | 'disabled'> {
  value: string | null;
  onChange: (instant: string | null) => void;
}

/** Takes the browser's local time, and gives an instant. */
export function TimeInput({ value, onChange, description, ...props }: TimeInputProps): ReactNode {
  const instant = Date.parse(value ?? '');
  const local = Number.isNaN(instant)
    ? ''
    : new Date(instant - new Date(instant).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
  return (
    <TextInput
      {...props}
      type="datetime-local"
      max="9999-12-31T23:59"
      description={
        <>
          {description} In {LOCAL.resolvedOptions().timeZone}
        </>
      }
      value={local}
      onChange={({ target }) => onChange(target.value === '' ? null : new Date(target.value).toISOString())}
    />
  );
}
