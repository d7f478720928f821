import { Alert, Button, Code, CopyButton, Modal, Stack, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { DownloadIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { download } from '../api/client';
import { useMay } from '../api/me';
import type { Place, Route } from '../api/route-types';
import { showFailure } from '../forms/form';
import { counted } from './words';

/** A button that opens something to read. Its content is rendered, and so loaded, only then. */
export function Details({ label, title, children }: { label: string; title: string; children: ReactNode }): ReactNode {
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <Button size="compact-sm" variant="subtle" onClick={open}>
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={title} size="xl">
        <Stack>{children}</Stack>
      </Modal>
    </>
  );
}

export function Download<R extends Route>({
  route,
  name,
  label,
  ...place
}: Place<R> & { route: R; name: string; label: string }): ReactNode {
  const { mutate, isPending } = useMutation({ mutationFn: () => download(route, place, name), onError: showFailure });
  return (
    useMay()(route) && (
      <Button variant="default" loading={isPending} leftSection={<DownloadIcon size={16} />} onClick={() => mutate()}>
        {label}
      </Button>
    )
  );
}

export function ShownOnce({ secret }: { secret: string }): ReactNode {
  return (
    <>
      <Text size="sm">Copy it now. It is not shown again.</Text>
      <Code block>{secret}</Code>
      <CopyButton value={secret}>
        {({ copied, copy }) => (
          <Button variant="default" onClick={copy}>
            {copied ? 'Copied' : 'Copy'}
          </Button>
        )}
      </CopyButton>
    </>
  );
}

export function TestResult({
  success,
  error,
  users,
}: {
  success: boolean;
  error: string | null;
  users?: number;
}): ReactNode {
  return (
    <Alert color={success ? 'teal' : 'red'}>
      {success ? `It works.${users === undefined ? '' : ` It lists ${counted(users, 'person', 'people')}.`}` : error}
    </Alert>
  );
}
