import routes from 'virtual:routes';
import { Button, Fieldset, Group, Stack, Text } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode, SyntheticEvent } from 'react';
import { call } from '../api/client';
import { useMay } from '../api/me';
import { readAgain } from '../api/queries';
import type { Answer, Body, Place, Route } from '../api/route-types';
import { Trouble } from '../parts/page';
import { Fields } from './fields';
import { errorOn, useValues, type FormState, type JsonSchema, type Values } from './form';
import { valuesToSave } from './values-to-save';

export interface ApiFormProps<R> extends Place<R> {
  route: R;
  /** On the button that sends it. */
  label: string;
  /** What it will do. */
  says?: ReactNode;
  danger?: boolean;
  /** Those of the route's body, unless given. */
  fields?: string[];
  /** What the fields begin with. A PATCH sends only what differs from it. */
  initial?: object;
  fixed?: Partial<Body<R>>;
  /** Fields that the route's own schema lacks, or describes loosely. */
  refine?: (values: Values) => Record<string, JsonSchema>;
  /** Shown under the fields. */
  more?: (form: FormState) => ReactNode;
  ready?: (values: Values) => boolean;
  /** For values that go elsewhere than into the body. */
  request?: (values: Values) => Place<R> & { body?: Body<R> };
  onDone?: (answer: Answer<R>) => void;
  /** Shown in place of the form once it has gone through. */
  result?: (answer: Answer<R>) => ReactNode;
}

export function fieldsOf(route: Route, fixed: object = {}): string[] {
  const { properties = {}, required = [] } = routes[route]?.body ?? {};
  return [...new Set([...required, ...Object.keys(properties)])].filter((name) => !(name in fixed));
}

/** A write of the API's as a form, with the server's errors beside their fields. Whoever may not send it can only read it. */
export function ApiForm<R extends Route>({
  route,
  path,
  query,
  label,
  says,
  danger,
  fixed,
  fields = fieldsOf(route, fixed),
  initial = {},
  refine,
  more,
  ready,
  request,
  onDone,
  result,
  onCancel,
}: ApiFormProps<R> & { onCancel?: () => void }): ReactNode {
  const { values, set } = useValues(
    Object.fromEntries(Object.entries(initial).filter(([name]) => fields.includes(name))),
  );
  const allowed = useMay()(route);
  const body = routes[route]?.body ?? {};
  const schema = { ...body, properties: { ...body.properties, ...refine?.(values) } };
  const sent = fields.filter((name) => !route.startsWith('PATCH') || values[name] !== (initial as Values)[name]);
  const { mutate, error, isPending, data } = useMutation({
    mutationFn: () =>
      call(route, {
        path,
        query,
        ...(request?.(values) ?? {
          body: { ...valuesToSave(schema, sent, values, initial as Values), ...fixed } as Body<R>,
        }),
      }),
    onSuccess(answer) {
      if (result === undefined) notifications.show({ color: 'teal', message: 'Done.' });
      readAgain();
      onDone?.(answer);
    },
  });
  if (result !== undefined && data !== undefined) return <Stack>{result(data)}</Stack>;

  const form = { values, set, error };
  const submit = (event: SyntheticEvent<HTMLFormElement>): void => {
    event.preventDefault();
    event.stopPropagation();
    // A date that is only half typed reads as empty, and would be saved as none.
    const unfinished = [...event.currentTarget.querySelectorAll('input')].find(({ validity }) => validity.badInput);
    if (unfinished === undefined) mutate();
    else unfinished.reportValidity();
  };
  return (
    <form onSubmit={submit} noValidate>
      <Fieldset variant="unstyled" disabled={!allowed}>
        <Stack gap="sm">
          {says !== undefined && (
            <Text component="div" size="sm">
              {says}
            </Text>
          )}
          <Fields schema={schema} names={fields} form={form} />
          {more?.(form)}
          {!fields.some((name) => errorOn(error, name) !== undefined) && <Trouble error={error} />}
          {allowed && (
            <Group justify="flex-end" gap="xs">
              {onCancel && (
                <Button variant="default" onClick={onCancel}>
                  Close
                </Button>
              )}
              <Button
                type="submit"
                color={danger ? 'red' : undefined}
                loading={isPending}
                disabled={ready?.(values) === false}
              >
                {label}
              </Button>
            </Group>
          )}
        </Stack>
      </Fieldset>
    </form>
  );
}
