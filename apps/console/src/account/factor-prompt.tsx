import { startAuthentication, type PublicKeyCredentialRequestOptionsJSON } from '@simplewebauthn/browser';
import { Button, Modal, Stack, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useState, type ReactNode, type SyntheticEvent } from 'react';
import { call, onStepUp } from '../api/client';
import { useApi } from '../api/queries';
import type { Body } from '../api/route-types';
import { errorOn } from '../forms/form';
import { Trouble } from '../parts/page';

async function passkeyProof(): Promise<Body<'POST /auth/mfa/verify'>> {
  const optionsJSON = (await call('POST /auth/mfa/options')) as unknown as PublicKeyCredentialRequestOptionsJSON;
  return { credential: { ...(await startAuthentication({ optionsJSON })) } };
}

export function FactorPrompt({ onProved }: { onProved: () => void }): ReactNode {
  const [code, setCode] = useState('');
  const types = useApi('GET /auth/factors').data?.items.map(({ type }) => type);
  const { mutate, error, isPending } = useMutation({
    mutationFn: async (by: 'code' | 'passkey') =>
      call('POST /auth/mfa/verify', { body: by === 'code' ? { code } : await passkeyProof() }),
    onSuccess: onProved,
  });
  const submit = (event: SyntheticEvent): void => {
    event.preventDefault();
    mutate('code');
  };
  return (
    <form onSubmit={submit}>
      <Stack>
        {types?.includes('passkey') && (
          <Button disabled={isPending} onClick={() => mutate('passkey')}>
            Use a passkey
          </Button>
        )}
        <TextInput
          label="Code"
          description="From your authenticator app, or a recovery code."
          autoComplete="one-time-code"
          data-autofocus
          value={code}
          error={errorOn(error, 'code')}
          onChange={({ target }) => setCode(target.value)}
        />
        {errorOn(error, 'code') === undefined && <Trouble error={error} />}
        <Button type="submit" variant="default" disabled={isPending}>
          Verify
        </Button>
      </Stack>
    </form>
  );
}

/** Opens when the API asks for the second factor again. The requests that wait for it are then sent once more. */
export function StepUpDialog(): ReactNode {
  const [waiting, setWaiting] = useState<((proved: boolean) => void)[]>([]);
  useEffect(() => {
    onStepUp(() => new Promise((resolve) => setWaiting((others) => [...others, resolve])));
    return () => onStepUp(null);
  }, []);
  const finish = (proved: boolean): void => {
    for (const resolve of waiting) resolve(proved);
    setWaiting([]);
  };
  return (
    <Modal opened={waiting.length > 0} onClose={() => finish(false)} title="Confirm that it is you" zIndex={300}>
      <FactorPrompt onProved={() => finish(true)} />
    </Modal>
  );
}
