import { Group, Pagination, Table, Text, VisuallyHidden } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Answer, Item, Place, Route } from '../api/route-types';
import { useFilter } from './filters';
import { Empty, Loaded } from './page';
import { textOf, words } from './words';

/** By header. The one named `Actions` is for buttons, and its header is only read aloud. */
export type Cells<Row> = Record<string, (row: Row) => ReactNode>;

export function Rows<Row>({ rows, cells, empty }: { rows: Row[]; cells: Cells<Row>; empty: ReactNode }): ReactNode {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  const ids = rows.map((row) => textOf((row as { id?: unknown }).id));
  // A row keeps its key when others come or go above it, and so keeps a form that is open in it.
  const keyOf = (index: number): string => {
    const id = ids[index] ?? '';
    return id !== '' && ids.indexOf(id) === index ? id : `${id} ${index}`;
  };
  return (
    <div className="rows" tabIndex={0}>
      <Table highlightOnHover verticalSpacing={6}>
        <Table.Thead>
          <Table.Tr>
            {Object.keys(cells).map((header) => (
              <Table.Th key={header}>
                {['Actions', 'Select'].includes(header) ? <VisuallyHidden>{header}</VisuallyHidden> : header}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row, index) => (
            <Table.Tr key={keyOf(index)}>
              {Object.entries(cells).map(([header, cell]) => (
                <Table.Td key={header}>
                  {header === 'Actions' ? (
                    <Group gap={4} justify="flex-end" wrap="nowrap">
                      {cell(row)}
                    </Group>
                  ) : (
                    cell(row)
                  )}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

interface ListingProps<R> extends Place<R> {
  route: R;
  cells: NoInfer<Cells<Item<R>>>;
  empty: ReactNode;
  size?: number;
  every?: number;
  /** Shown above the rows. */
  above?: (rows: Item<R>[], answer: Answer<R>) => ReactNode;
}

/** A list of the API's, a page at a time. */
export function Listing<R extends Route>({
  route,
  path,
  query,
  cells,
  empty,
  size = 25,
  every,
  above,
}: ListingProps<R>): ReactNode {
  const [given, setPage] = useFilter(`page.${route.replace(/.*\//, '')}`);
  const page = Math.max(1, Number.parseInt(given) || 1);
  const paged = { ...query, limit: size, offset: (page - 1) * size } as unknown as Place<R>['query'];
  const list = useApi(route, { path, query: paged, every }) as UseQueryResult<{ items: Item<R>[]; total: number }>;
  return (
    <Loaded query={list}>
      {({ items, total }) => (
        <>
          {above?.(items, list.data as Answer<R>)}
          <Rows rows={items} cells={cells} empty={empty} />
          {(total > size || page > 1) && (
            <Group justify="space-between">
              <Text size="sm" c="dimmed">
                {total.toLocaleString()} in all
              </Text>
              <Pagination
                size="sm"
                total={Math.ceil(total / size)}
                value={page}
                onChange={(next) => setPage(String(next))}
                getControlProps={(control) => ({ 'aria-label': `${words(control)} page` })}
              />
            </Group>
          )}
        </>
      )}
    </Loaded>
  );
}
