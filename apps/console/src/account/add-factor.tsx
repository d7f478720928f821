import { startRegistration, type PublicKeyCredentialCreationOptionsJSON } from '@simplewebauthn/browser';
import { renderSVG } from 'uqr';
import { Button, Code, Modal, Stack, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { call } from '../api/client';
import { readAgain } from '../api/queries';
import type { Answer } from '../api/route-types';
import { ApiForm } from '../forms/api-form';
import { showFailure } from '../forms/form';
import { ShownOnce } from '../parts/details';

function RecoveryCodes({ codes }: { codes: string[] }): ReactNode {
  return (
    <>
      <Text size="sm">Each of these stands in for your second factor once.</Text>
      <ShownOnce secret={codes.join('\n')} />
    </>
  );
}

/** Its state belongs above whatever adds the factor, which may be gone once that has been done. */
export function useRecoveryDialog(): [dialog: ReactNode, show: (codes: string[] | null) => void] {
  const [codes, setCodes] = useState<string[] | null>(null);
  const dialog = codes && (
    <Modal opened onClose={() => setCodes(null)} closeOnClickOutside={false} title="Your recovery codes">
      <Stack>
        <RecoveryCodes codes={codes} />
        <Button onClick={() => setCodes(null)}>I have kept them</Button>
      </Stack>
    </Modal>
  );
  return [dialog, setCodes];
}

async function addPasskey(): Promise<Answer<'POST /auth/factors/passkeys'>> {
  const optionsJSON = (await call(
    'POST /auth/factors/passkeys/options',
  )) as unknown as PublicKeyCredentialCreationOptionsJSON;
  return call('POST /auth/factors/passkeys', {
    body: { credential: { ...(await startRegistration({ optionsJSON })) } },
  });
}

export function AddFactor({ onAdded }: { onAdded: (recoveryCodes: string[] | null) => void }): ReactNode {
  const totp = useMutation({ mutationFn: () => call('POST /auth/factors/totp/options'), onError: showFailure });
  const added = ({ recovery_codes }: { recovery_codes: string[] | null }): void => {
    totp.reset();
    onAdded(recovery_codes);
    readAgain();
  };
  const passkey = useMutation({ mutationFn: addPasskey, onSuccess: added, onError: showFailure });
  return (
    <>
      <Button variant="default" loading={passkey.isPending} onClick={() => passkey.mutate()}>
        Add a passkey
      </Button>
      <Button variant="default" loading={totp.isPending} onClick={() => totp.mutate()}>
        Add an authenticator app
      </Button>
      {totp.data && (
        <Modal opened onClose={totp.reset} title="Add an authenticator app">
          <Stack>
            <Text size="sm">Scan this with the app, or type the key into it.</Text>
            <img
              alt="The key as a QR code"
              width={220}
              height={220}
              src={`data:image/svg+xml,${encodeURIComponent(renderSVG(totp.data.uri, { border: 4 }))}`}
            />
            <Code block>{totp.data.secret}</Code>
            <ApiForm route="POST /auth/factors/totp" label="Add" onDone={added} onCancel={totp.reset} />
          </Stack>
        </Modal>
      )}
    </>
  );
}
