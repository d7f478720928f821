import {
  Autocomplete,
  Button,
  Checkbox,
  CloseButton,
  Fieldset,
  Group,
  Input,
  NativeSelect,
  Stack,
  TagsInput,
} from '@mantine/core';
import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import type { Body } from '../api/route-types';
import { textOf } from '../parts/words';

export type Condition = Body<'POST /governance/birthright-policies'>['conditions'][number];

/** Those on a permission may also compare numbers. */
export type AnyCondition = NonNullable<Body<'POST /governance/entitlements'>['permission_conditions']>[number];

const OPERATORS: Record<AnyCondition['operator'], string> = {
  equals: 'is',
  not_equals: 'is not',
  in: 'is one of',
  not_in: 'is none of',
  starts_with: 'starts with',
  contains: 'contains',
  exists: 'is set',
  not_exists: 'is not set',
  at_least: 'is at least',
  at_most: 'is at most',
};

export function describeCondition({ attribute, operator, value }: AnyCondition): string {
  return `${attribute} ${OPERATORS[operator]} ${[value ?? []].flat().join(', ')}`.trim();
}

export function isComplete({ attribute, operator, value }: Condition): boolean {
  return attribute !== '' && (operator.endsWith('exists') || [value ?? []].flat().some((item) => item !== ''));
}

/** The tenant's own attributes, each with its values. */
export function useAttributes(): Map<string, string[]> {
  const { data } = useApi('GET /governance/attributes', { enabled: useMay()('GET /governance/attributes') });
  return new Map(data?.items.map(({ attribute, values }) => [attribute, values]));
}

function withOperator<Own extends AnyCondition>(condition: Own, operator: Own['operator']): Own {
  const values = [condition.value ?? []].flat().filter((item) => item !== '');
  return {
    ...condition,
    operator,
    value: operator.endsWith('exists') ? undefined : operator.endsWith('in') ? values : (values[0] ?? ''),
  };
}

interface BuilderProps<Own> {
  label: string;
  value: Own[];
  onChange: (conditions: Own[]) => void;
  error?: string;
  numbers?: boolean;
}

export function ConditionBuilder<Own extends AnyCondition>({
  label,
  value: conditions,
  onChange,
  error,
  numbers = false,
}: BuilderProps<Own>): ReactNode {
  const known = useAttributes();
  return (
    <Fieldset legend={label} variant="unstyled">
      <Stack gap="xs" align="flex-start">
        {conditions.map((condition, index) => {
          const { attribute, operator, value } = condition;
          const change = (next: Own): void => onChange(conditions.with(index, next));
          const common = {
            'aria-label': `Value ${index + 1}`,
            placeholder: 'Value',
            data: known.get(attribute) ?? [],
            flex: '1 1 140px',
          };
          return (
            <Group key={index} gap="xs" w="100%" align="flex-start">
              <Autocomplete
                aria-label={`Attribute ${index + 1}`}
                placeholder="Attribute"
                flex="1 1 120px"
                data={[...new Set([...known.keys(), 'lifecycle_state'])]}
                value={attribute}
                onChange={(name) => change({ ...condition, attribute: name })}
              />
              <NativeSelect
                aria-label={`Operator ${index + 1}`}
                data={Object.entries(OPERATORS)
                  .filter(([name]) => numbers || !name.startsWith('at_'))
                  .map(([name, text]) => ({ value: name, label: text }))}
                value={operator}
                onChange={({ target }) => change(withOperator(condition, target.value as Own['operator']))}
              />
              {operator.endsWith('in') && (
                <TagsInput
                  {...common}
                  splitChars={[]}
                  value={[value ?? []].flat().map(String)}
                  onChange={(next) => change({ ...condition, value: next })}
                />
              )}
              {!/(in|exists)$/.test(operator) && (
                <Autocomplete
                  {...common}
                  value={textOf(value)}
                  onChange={(next) => change({ ...condition, value: next })}
                />
              )}
              {condition.case_sensitive !== undefined && (
                <Checkbox
                  mt={8}
                  label="Match case"
                  checked={condition.case_sensitive}
                  onChange={({ target }) => change({ ...condition, case_sensitive: target.checked })}
                />
              )}
              <CloseButton
                aria-label={`Remove condition ${index + 1}`}
                mt={4}
                onClick={() => onChange(conditions.toSpliced(index, 1))}
              />
            </Group>
          );
        })}
        {error !== undefined && <Input.Error>{error}</Input.Error>}
        <Button
          size="compact-sm"
          variant="light"
          onClick={() => onChange([...conditions, { attribute: '', operator: 'equals', value: '' } as Own])}
        >
          Add a condition
        </Button>
      </Stack>
    </Fieldset>
  );
}
