import { Autocomplete, Button, CloseButton, Fieldset, Group, Input, Stack } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { textOf, words } from '../parts/words';
import { useAttributes } from './condition-builder';
import type { Values } from './form';

function flatten(values: Values, prefix = ''): [string, unknown][] {
  return Object.entries(values).flatMap(([name, value]) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? flatten(value as Values, `${prefix}${name}.`)
      : [[prefix + name, value] as [string, unknown]],
  );
}

function nest(pairs: [string, unknown][]): Values {
  const groups = Map.groupBy(pairs, ([name]) => name.split('.', 1).join());
  return Object.fromEntries(
    [...groups].map(([head, own]) => [
      head,
      own.at(-1)?.[0] === head
        ? own.at(-1)?.[1]
        : nest(own.filter(([name]) => name !== head).map(([name, value]) => [name.slice(head.length + 1), value])),
    ]),
  );
}

export function attributeFacts(attributes: Values): [string, ReactNode][] {
  return flatten(attributes).map(([name, value]) => [
    words(name),
    Array.isArray(value) ? value.map(textOf).join(', ') : textOf(value),
  ]);
}

interface PairsProps {
  label: string;
  description?: string;
  value: Values;
  onChange: (values: Values) => void;
  error?: string;
  /** A person's attributes: a dot nests, the tenant's own are suggested, and the outcome is a merge patch. */
  attributes?: boolean;
  /** A name without a value is sent as null, which leaves it out of a mapping. */
  nulls?: boolean;
}

export function PairsEditor({
  label,
  description,
  value,
  onChange,
  error,
  attributes = false,
  nulls = false,
}: PairsProps): ReactNode {
  const [first] = useState(() => (attributes ? flatten(value) : Object.entries(value)));
  const [pairs, setPairs] = useState(first);
  const known = useAttributes();
  const change = (next: [string, unknown][]): void => {
    setPairs(next);
    const named = next.filter(([name]) => name !== '');
    const removed = first
      .filter(([name]) => !named.some(([kept]) => kept === name))
      .map(([name]): [string, unknown] => [name, null]);
    onChange(
      attributes
        ? nest([...removed, ...named.filter((pair) => !first.includes(pair))])
        : Object.fromEntries(named.map(([name, held]) => [name, nulls && held === '' ? null : held])),
    );
  };
  return (
    <Fieldset legend={label} variant="unstyled">
      <Stack gap="xs" align="flex-start">
        {description !== undefined && <Input.Description>{description}</Input.Description>}
        {pairs.map(([name, held], index) => (
          <Group key={index} gap="xs" w="100%" wrap="nowrap">
            <Autocomplete
              aria-label={`Name ${index + 1}`}
              placeholder="Name"
              flex={1}
              data={attributes ? [...known.keys()] : []}
              value={name}
              onChange={(next) => change(pairs.with(index, [next, held]))}
            />
            <Autocomplete
              aria-label={`Value of ${name || String(index + 1)}`}
              placeholder={nulls ? 'Left out while empty' : 'Value'}
              flex={1}
              data={(attributes && known.get(name)) || []}
              value={textOf(held)}
              onChange={(next) => change(pairs.with(index, [name, next]))}
            />
            <CloseButton
              aria-label={`Remove ${name || String(index + 1)}`}
              onClick={() => change(pairs.toSpliced(index, 1))}
            />
          </Group>
        ))}
        {error !== undefined && <Input.Error>{error}</Input.Error>}
        <Button size="compact-sm" variant="light" onClick={() => setPairs([...pairs, ['', '']])}>
          Add one
        </Button>
      </Stack>
    </Fieldset>
  );
}
