import { MultiSelect, Select, type TextInputProps } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState, type ReactNode } from 'react';
import { useApi } from '../api/queries';
import { labelOf, useNames, type Named } from '../parts/name';

interface PickerProps extends Pick<TextInputProps, 'label' | 'description' | 'error' | 'required' | 'disabled'> {
  kind: Named['kind'];
  many?: boolean;
  value: string[];
  onChange: (ids: string[]) => void;
}

/** Chooses by name, searching on the server. */
export function Picker({ kind, many = false, value, onChange, ...props }: PickerProps): ReactNode {
  const [typed, setTyped] = useState('');
  const names = useNames(value);
  const chosen = names.flatMap((named) => named ?? []);
  const nameless = value.filter((_, index) => names[index] === null).map((id) => ({ value: id, label: id }));
  const optionOf = (named: Named): { value: string; label: string } => ({
    value: named.id,
    label:
      named.kind === 'user' && named.parent !== null && named.parent !== named.name
        ? `${named.name} (${named.parent})`
        : labelOf(named),
  });
  const [q] = useDebouncedValue(chosen.some((named) => optionOf(named).label === typed) ? '' : typed, 150);
  const found = useApi('GET /names', { query: { kind, q, limit: 30 } }).data?.items ?? [];
  const data = [
    ...new Map([...found, ...chosen].map((named) => [named.id, optionOf(named)])).values(),
    ...nameless.filter((option) => !found.some(({ id }) => id === option.value)),
  ];
  const shared = {
    ...props,
    data,
    searchable: true,
    searchValue: typed,
    onSearchChange: setTyped,
    nothingFoundMessage: 'Nothing has that name.',
    placeholder: 'Search by name',
  };
  return many ? (
    <MultiSelect {...shared} hidePickedOptions value={value} onChange={onChange} />
  ) : (
    <Select {...shared} clearable value={value[0] ?? null} onChange={(id) => onChange(id === null ? [] : [id])} />
  );
}
