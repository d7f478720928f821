import { Button, Modal, Stack } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { notifications } from '@mantine/notifications';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { call } from '../api/client';
import { useMay } from '../api/me';
import { readAgain } from '../api/queries';
import type { Answer, Body, Route } from '../api/route-types';
import { ApiForm, fieldsOf, type ApiFormProps } from './api-form';
import { showFailure } from './form';

interface ActionProps<R> extends ApiFormProps<R> {
  /** Of the dialog. The label, unless given. */
  title?: string;
  look?: 'primary' | 'plain' | 'row';
}

/** A button for a write, shown only to those who may. It asks first unless there is nothing to ask or to say. */
export function Action<R extends Route>({ title, look = 'plain', ...props }: ActionProps<R>): ReactNode {
  const {
    route,
    path,
    query,
    label,
    says,
    danger,
    fixed,
    fields = fieldsOf(route, fixed),
    more,
    onDone,
    result,
  } = props;
  const [opened, { open, close }] = useDisclosure();
  const asks = says !== undefined || fields.length > 0 || more !== undefined;
  const direct = useMutation({
    mutationFn: () => call(route, { path, query, body: fixed as Body<R> }),
    onError: showFailure,
    onSuccess(answer) {
      if (result === undefined) notifications.show({ color: 'teal', message: 'Done.' });
      else open();
      readAgain();
      onDone?.(answer);
    },
  });
  if (!useMay()(route)) return null;

  const finish = (answer: Answer<R>): void => {
    if (result === undefined) close();
    onDone?.(answer);
  };
  return (
    <>
      <Button
        variant={{ primary: 'filled', plain: 'default', row: 'subtle' }[look]}
        size={look === 'row' ? 'compact-sm' : 'sm'}
        color={danger ? 'red' : undefined}
        loading={direct.isPending}
        onClick={() => (asks ? open() : direct.mutate())}
      >
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={title ?? label} size="lg">
        {asks ? (
          <ApiForm {...props} onDone={finish} onCancel={close} />
        ) : (
          direct.data !== undefined && <Stack>{result?.(direct.data)}</Stack>
        )}
      </Modal>
    </>
  );
}
