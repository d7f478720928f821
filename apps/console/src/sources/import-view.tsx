import { Alert, Autocomplete, Button, Checkbox, FileButton, Group, SimpleGrid, Text } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useState, type DragEvent, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { call } from '../api/client';
import { useApi } from '../api/queries';
import type { Body, Operation } from '../api/route-types';
import { Action } from '../forms/action';
import { showFailure, type Values } from '../forms/form';
import { BrakeNotice } from '../lifecycle/brake';
import { Changes } from '../lifecycle/events';
import { OperationProgress, useOperation } from '../lifecycle/operations';
import { Rows } from '../parts/listing';
import { Loaded, Section, Trouble } from '../parts/page';
import { counted, textOf } from '../parts/words';

interface Upload {
  file: File;
  source: string;
  full: boolean;
}

interface Column {
  header: string;
  target: string | null;
}

const TARGETS = [
  'employee_id',
  'email',
  'display_name',
  'first_name',
  'last_name',
  'manager',
  'department',
  'job_title',
  'location',
  'hire_date',
  'termination_date',
  'status',
  'event_type',
  'effective_date',
  'reason',
];

function start({ file, source, full }: Upload, dry_run: boolean): Promise<Operation> {
  return call('POST /imports', { query: { source, mode: full ? 'full' : 'changes', dry_run }, body: file });
}

function Mapping({
  source,
  columns,
  onSaved,
  onEdit,
}: {
  source: string;
  columns: Column[];
  onSaved: () => void;
  onEdit: () => void;
}): ReactNode {
  const saved = useApi('GET /imports/mapping', { query: { source } }).data;
  const [edits, setEdits] = useState(new Map<string, string>());
  const edit = (header: string, target: string): void => {
    setEdits(new Map(edits).set(header, target));
    onEdit();
  };
  const changed = Object.fromEntries([...edits].map(([header, target]) => [header, target || null]));
  return (
    <Section
      title="Check the mapping"
      about="Empty leaves a column out. Any other name becomes an attribute."
      actions={
        saved &&
        edits.size > 0 && (
          <Action
            route="PUT /imports/mapping"
            query={{ source }}
            label="Save and try again"
            look="primary"
            fields={[]}
            fixed={{ ...saved, columns: { ...saved.columns, ...changed } } as Body<'PUT /imports/mapping'>}
            onDone={onSaved}
          />
        )
      }
    >
      <SimpleGrid cols={{ base: 1, sm: 2, lg: 4 }}>
        {columns.map(({ header, target }) => (
          <Autocomplete
            key={header}
            label={header}
            placeholder="Left out"
            data={TARGETS}
            value={edits.get(header) ?? target ?? ''}
            onChange={(next) => edit(header, next)}
          />
        ))}
      </SimpleGrid>
    </Section>
  );
}

function DryRun({ id, upload, again }: { id: string; upload: Upload; again: () => void }): ReactNode {
  const navigate = useNavigate();
  const [edited, setEdited] = useState(false);
  const apply = useMutation({
    mutationFn: () => start(upload, false),
    onSuccess: (operation) => navigate(`/lifecycle/operations/${operation.id}`),
    onError: showFailure,
  });
  return (
    <Loaded query={useOperation(id)}>
      {(operation) => {
        const {
          columns = [],
          rows = [],
          would_leave = [],
          joiners,
          movers,
          leavers,
        } = operation.result as {
          columns?: Column[];
          rows?: Values[];
          would_leave?: string[];
          joiners: number;
          movers: number;
          leavers: number;
        };
        const done = operation.status === 'completed';
        return (
          <>
            <Mapping source={upload.source} columns={columns} onSaved={again} onEdit={() => setEdited(true)} />
            <Section
              title="Dry run"
              about={
                done &&
                `Applying it makes ${counted(joiners, 'joiner')}, ${counted(movers, 'mover')} and ${counted(leavers, 'leaver')}. Nothing has changed yet.`
              }
              actions={
                <Button
                  disabled={!done || edited}
                  color={leavers > 0 ? 'red' : undefined}
                  loading={apply.isPending}
                  onClick={() => apply.mutate()}
                >
                  Apply
                </Button>
              }
            >
              {would_leave.length > 0 && (
                <Alert color="yellow">
                  These would leave, and lose all access: {would_leave.slice(0, 30).join(', ')}
                  {leavers > 30 && ' and more'}.
                </Alert>
              )}
              <BrakeNotice operation={operation} />
              <OperationProgress operation={operation} />
              <Rows
                rows={rows.slice(0, 5)}
                empty="It has no usable row."
                cells={{
                  Row: ({ row }) => textOf(row),
                  'Understood as': ({ row, attributes, ...fields }) => (
                    <Changes before={null} after={{ ...fields, ...(attributes as Values) }} />
                  ),
                }}
              />
            </Section>
          </>
        );
      }}
    </Loaded>
  );
}

export function ImportView(): ReactNode {
  const [given, setGiven] = useState<Omit<Upload, 'file'> & { file: File | null }>({
    file: null,
    source: 'hr',
    full: false,
  });
  const dryRun = useMutation({ mutationFn: (upload: Upload) => start(upload, true) });
  const mappings = useApi('GET /imports/mappings').data?.items ?? [];
  const saved = useApi('GET /imports/mapping', { query: { source: given.source } }).data;
  const tryOut = ({ file, ...rest }: typeof given): void =>
    file === null ? undefined : dryRun.mutate({ file, ...rest });
  const trySoon = useDebouncedCallback(tryOut, 400);
  const change = (changes: Partial<typeof given>): void => {
    setGiven({ ...given, ...changes });
    dryRun.reset();
    trySoon({ ...given, ...changes });
  };
  const drop = (event: DragEvent): void => {
    event.preventDefault();
    change({ file: event.dataTransfer.files[0] ?? null });
  };
  const options = saved && (
    <Action
      route="PUT /imports/mapping"
      query={{ source: given.source }}
      label="Reading options"
      initial={saved}
      fields={['columns', 'statuses', 'date_order', 'encoding', 'sheet']}
      onDone={() => tryOut(given)}
    />
  );
  return (
    <>
      <Section
        title="Import an HR file"
        about="A roster or dated events, as CSV, TSV, XLSX, JSON or JSON Lines"
        actions={options}
      >
        <Group align="flex-end">
          <Autocomplete
            label="Source"
            description="The system that the file comes from"
            data={mappings.map(({ source }) => source)}
            value={given.source}
            onChange={(source) => change({ source })}
          />
          <Checkbox
            mb={8}
            label="It lists everyone, so whoever is absent leaves"
            checked={given.full}
            onChange={({ target }) => change({ full: target.checked })}
          />
        </Group>
        <div className="drop" onDragOver={(event) => event.preventDefault()} onDrop={drop}>
          <Text mb="xs">{given.file?.name ?? 'Drop a file here'}</Text>
          <FileButton onChange={(file) => change({ file })}>
            {(props) => (
              <Button {...props} variant="default" loading={dryRun.isPending}>
                Choose a file
              </Button>
            )}
          </FileButton>
        </div>
        <Trouble error={dryRun.error} />
      </Section>
      {dryRun.data && (
        <DryRun key={dryRun.data.id} id={dryRun.data.id} upload={dryRun.variables} again={() => tryOut(given)} />
      )}
    </>
  );
}
