import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useLocation } from 'react-router';
import { useMe, type Me } from '../api/me';
import { readAgain } from '../api/queries';
import { ApiForm } from '../forms/api-form';
import { showFailure } from '../forms/form';
import { Loaded } from '../parts/page';
import { AddFactor, useRecoveryDialog } from './add-factor';
import { Door, signOut, TextButton } from './door';
import { FactorPrompt, StepUpDialog } from './factor-prompt';
import { LinkPage } from './link-page';
import { SignIn } from './sign-in';

const TITLES = {
  second_factor: 'Confirm that it is you',
  enrol: 'Add a second factor',
  new_password: 'Your password has expired',
};

function NextStep({
  step,
  onEnrolled,
}: {
  step: keyof typeof TITLES;
  onEnrolled: (recoveryCodes: string[] | null) => void;
}): ReactNode {
  return (
    <Door title={TITLES[step]}>
      {step === 'second_factor' && <FactorPrompt onProved={readAgain} />}
      {step === 'enrol' && (
        <>
          <Text size="sm">Your role needs one before you can go on.</Text>
          <AddFactor onAdded={onEnrolled} />
        </>
      )}
      {step === 'new_password' && <ApiForm route="POST /auth/password" label="Change password" />}
      <TextButton onClick={() => void signOut().catch(showFailure)}>Start again</TextButton>
    </Door>
  );
}

/** Shows its content to those who have finished signing in, and to the others what they have left to do. */
export function Gate({ children }: { children: (me: Me) => ReactNode }): ReactNode {
  const me = useMe();
  const [dialog, showCodes] = useRecoveryDialog();
  if (useLocation().pathname === '/link') return <LinkPage />;
  if (!me.data) return <Loaded query={me}>{() => <SignIn />}</Loaded>;
  const step = me.data.next_step;
  return (
    <>
      {step === null ? children(me.data) : <NextStep step={step} onEnrolled={showCodes} />}
      {dialog}
      <StepUpDialog />
    </>
  );
}
