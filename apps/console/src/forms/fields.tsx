import {
  Checkbox,
  Fieldset,
  JsonInput,
  MultiSelect,
  NumberInput,
  Select,
  Stack,
  TagsInput,
  Text,
  Textarea,
  TextInput,
  type TextInputProps,
} from '@mantine/core';
import type { ReactNode } from 'react';
import type { Named } from '../parts/name';
import { TimeInput } from '../parts/time';
import { textOf, words } from '../parts/words';
import { ConditionBuilder, type AnyCondition } from './condition-builder';
import { errorOn, type FormState, type JsonSchema, type Values } from './form';
import { PairsEditor } from './pairs-editor';
import { Picker } from './picker';
import { defaultOf } from './values-to-save';

/** What an id names, by the end of its field's name. */
const KINDS: [RegExp, Named['kind']][] = [
  [/application/, 'application'],
  [/entitlement/, 'entitlement'],
  [/role/, 'role'],
  [/rule/, 'sod_rule'],
  [/connector/, 'connector'],
  [/^parent|group/, 'group'],
  [/tool/, 'tool'],
];

interface FieldProps {
  name: string;
  schema: JsonSchema;
  required: boolean;
  value: unknown;
  isTouched: boolean;
  onChange: (value: unknown) => void;
  error: string | undefined;
}

function JsonField({
  value,
  onChange,
  ...props
}: Pick<FieldProps, 'value' | 'onChange'> & Pick<TextInputProps, 'label' | 'description' | 'error'>): ReactNode {
  const parse = (text: string): unknown => {
    try {
      return text === '' ? undefined : JSON.parse(text);
    } catch {
      return text;
    }
  };
  return (
    <JsonInput
      {...props}
      autosize
      minRows={3}
      validationError="This is not JSON."
      defaultValue={value === undefined ? '' : JSON.stringify(value, null, 2)}
      onChange={(text) => onChange(parse(text))}
    />
  );
}

function Field({ name, schema, required, value, isTouched, onChange, error }: FieldProps): ReactNode {
  const { type, format, items, nullable, additionalProperties } = schema;
  const label = words(name);
  const common = { label, description: schema.description?.replace('Null ', 'Empty '), required, error };
  const set = (next: unknown): void => onChange(next === '' || next === null ? (nullable ? null : undefined) : next);
  const shown = value === undefined ? defaultOf(schema) : value;
  // What is typed can be cleared on the way to another value. Its default then shows in grey.
  const [typed, placeholder] = [isTouched ? value : shown, value === null ? '' : textOf(schema.default)];
  const list = [shown ?? []].flat() as string[];
  const options = (schema.enum ?? items?.enum)?.map((choice) => ({
    value: choice,
    label: /state$|scopes/.test(name) ? choice : words(choice),
  }));

  if (/conditions$|^criteria$/.test(name))
    return (
      <ConditionBuilder
        numbers={name === 'permission_conditions'}
        label={label}
        error={error}
        value={(value ?? []) as AnyCondition[]}
        onChange={(next) => onChange(next.length === 0 && nullable ? null : next)}
      />
    );
  if (name === 'attributes' || /^(mapping|columns|statuses|match_keys)$/.test(name))
    return (
      <PairsEditor
        {...common}
        description={name === 'attributes' ? undefined : common.description}
        attributes={name === 'attributes'}
        nulls={name === 'mapping'}
        value={(value ?? {}) as Values}
        onChange={onChange}
      />
    );
  if ((items ?? schema).format === 'uuid')
    return (
      <Picker
        {...common}
        kind={KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? 'user'}
        many={type === 'array'}
        value={list}
        onChange={(ids) => set(type === 'array' ? ids : (ids[0] ?? null))}
      />
    );
  if (options)
    return type === 'array' ? (
      <MultiSelect
        {...common}
        data={options}
        value={list}
        onChange={(next) => set(next.length === 0 && nullable ? null : next)}
      />
    ) : (
      <Select
        {...common}
        data={options}
        allowDeselect={nullable ?? (!required && schema.default === undefined)}
        placeholder={required ? 'Choose' : 'Not set'}
        value={textOf(shown) || null}
        onChange={set}
      />
    );
  if (type === 'boolean')
    return (
      <Checkbox
        {...common}
        required={false}
        checked={shown === true}
        onChange={({ target }) => onChange(target.checked)}
      />
    );
  if (type === 'integer' || type === 'number')
    return (
      <NumberInput
        {...common}
        hideControls
        allowDecimal={type === 'number'}
        placeholder={placeholder}
        value={(typed ?? '') as number}
        onChange={set}
      />
    );
  if (type === 'array' && items?.type === 'string') return <TagsInput {...common} value={list} onChange={onChange} />;
  if (type !== 'string' || additionalProperties) return <JsonField {...common} value={value} onChange={onChange} />;
  if (name.endsWith('_at') || name === 'deadline')
    return (
      <TimeInput
        {...common}
        description={common.description?.replace(/ ?A bare date.*/, '')}
        value={textOf(value)}
        onChange={set}
      />
    );

  const text = {
    ...common,
    value: textOf(typed),
    placeholder,
    onChange: ({ target }: { target: { value: string } }): void => set(target.value),
  };
  if (format === 'password')
    return (
      <TextInput
        {...text}
        type="password"
        autoComplete={name === 'current_password' ? 'current-password' : 'new-password'}
      />
    );
  return (schema.maxLength ?? 0) > 255 && !name.endsWith('_dn') ? (
    <Textarea {...text} autosize minRows={2} />
  ) : (
    <TextInput {...text} />
  );
}

/** A field for each of the schema's properties, or for those named. What is required comes first. */
export function Fields({
  schema,
  names,
  form,
  prefix = '',
}: {
  schema: JsonSchema;
  names?: string[];
  form: FormState;
  prefix?: string;
}): ReactNode {
  const { properties = {}, required = [] } = schema;
  const shown = names ?? [...new Set([...required, ...Object.keys(properties)])];
  return shown.map((name) => {
    const own = properties[name] ?? {};
    if (own.properties === undefined)
      return (
        <Field
          key={name}
          name={name}
          schema={own}
          required={required.includes(name)}
          value={form.values[name]}
          isTouched={name in form.values}
          onChange={(value) => form.set(name, value)}
          error={errorOn(form.error, prefix + name)}
        />
      );
    if (Object.keys(own.properties).length === 0) return null;
    const values = (form.values[name] ?? {}) as Values;
    const inner = {
      ...form,
      values,
      set: (part: string, value: unknown): void => form.set(name, { ...values, [part]: value }),
    };
    return (
      <Fieldset key={name} legend={words(name)}>
        <Stack gap="sm">
          {own.description !== undefined && (
            <Text size="xs" c="dimmed">
              {own.description}
            </Text>
          )}
          <Fields schema={own} form={inner} prefix={`${prefix}${name}.`} />
        </Stack>
      </Fieldset>
    );
  });
}
