import { Button, Checkbox, Group } from '@mantine/core';
import { useState, type ReactNode } from 'react';

export interface Selection {
  ids: string[];
  choose: (ids: string[], on: boolean) => void;
  clear: () => void;
}

export function useSelection(): Selection {
  const [ids, setIds] = useState<string[]>([]);
  return {
    ids,
    choose: (some, on) => setIds([...ids.filter((id) => !some.includes(id)), ...(on ? some : [])]),
    clear: () => setIds([]),
  };
}

export function SelectRow({ selection, id, name }: { selection: Selection; id: string; name: string }): ReactNode {
  return (
    <Checkbox
      aria-label={`Select ${name}`}
      checked={selection.ids.includes(id)}
      onChange={({ target }) => selection.choose([id], target.checked)}
    />
  );
}

/** Goes above the rows. Its children are the actions, shown once something is selected. */
export function SelectionBar({
  selection: { ids, choose, clear },
  rows,
  children,
}: {
  selection: Selection;
  rows: { id: string }[];
  children: ReactNode;
}): ReactNode {
  return (
    rows.length > 0 && (
      <Group gap="xs" mih={26} pl={10}>
        <Checkbox
          label={ids.length === 0 ? 'Select this page' : `${ids.length} selected`}
          checked={rows.every(({ id }) => ids.includes(id))}
          onChange={({ target }) =>
            choose(
              rows.map(({ id }) => id),
              target.checked,
            )
          }
        />
        {ids.length > 0 && (
          <>
            {children}
            <Button size="compact-sm" variant="default" onClick={clear}>
              Clear
            </Button>
          </>
        )}
      </Group>
    )
  );
}
