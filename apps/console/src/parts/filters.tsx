import { Select, TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { Search } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { TimeInput } from './time';
import { words } from './words';

/** A value that lives in the address. Changing it goes back to the first page of each list. */
export function useFilter(name: string): [string, (value: string | null) => void] {
  const [search, setSearch] = useSearchParams();
  const set = (value: string | null): void => {
    // From the address itself, since a delayed change may come after another.
    const others = [...new URLSearchParams(location.hash.split('?')[1])].filter(
      ([key]) => key !== name && (name.startsWith('page') || !key.startsWith('page')),
    );
    setSearch(value ? [...others, [name, value]] : others, { replace: true });
  };
  return [search.get(name) ?? '', set];
}

export function useFilters(): Record<string, string | undefined> {
  return Object.fromEntries(useSearchParams()[0]);
}

export function ChoiceFilter({
  name,
  choices,
  asGiven = false,
}: {
  name: string;
  choices: readonly string[];
  asGiven?: boolean;
}): ReactNode {
  const [value, set] = useFilter(name);
  return (
    <Select
      aria-label={words(name)}
      placeholder={words(name)}
      w={180}
      clearable
      data={choices.map((choice) => ({ value: choice, label: asGiven ? choice : words(choice) }))}
      value={value || null}
      onChange={set}
    />
  );
}

export function SearchFilter({ name = 'q', label }: { name?: string; label: string }): ReactNode {
  const [value, set] = useFilter(name);
  const setSoon = useDebouncedCallback(set, 200);
  return (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      w={280}
      leftSection={<Search size={16} />}
      defaultValue={value}
      onChange={({ target }) => setSoon(target.value)}
    />
  );
}

export function TimeFilter({ name, label }: { name: string; label: string }): ReactNode {
  const [value, set] = useFilter(name);
  return <TimeInput label={label} value={value} onChange={set} />;
}
