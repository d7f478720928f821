import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { By, Name } from '../parts/name';
import { Aside } from '../parts/page';
import { Status } from '../parts/status';
import { nameOfAccount, reasonsInWords, stateOfAccount, type Account } from './account-words';

export function AccountName({ account }: { account: Account }): ReactNode {
  const { name, display_name, employee_number, addresses } = account;
  const keys = [display_name, employee_number && `No.\u00a0${employee_number}`, ...addresses];
  return (
    <>
      <b>{nameOfAccount(account)}</b>
      <Aside>{keys.filter((key) => key && key !== name).join(' · ')}</Aside>
    </>
  );
}

export function AccountState({ account }: { account: Account }): ReactNode {
  const state = stateOfAccount(account);
  return (
    <>
      <Status is={account.lost ? 'out_of_reach' : state} />
      <Aside>{account.lost ? `It was ${state} when last seen.` : account.caveat}</Aside>
    </>
  );
}

export function groupsOf({ groups }: Account): string {
  return groups === null ? 'Unknown' : groups.join(', ') || 'None';
}

export function WhyLinked({ account: { matched_by, reasons, decided_by } }: { account: Account }): ReactNode {
  if (matched_by === 'created') return 'Made by Tenure';
  if (matched_by === 'delivery') return 'Provisioned by Tenure';
  if (matched_by !== 'admin') return reasonsInWords(reasons);
  return (
    <>
      Linked by <By actor={decided_by} />
    </>
  );
}

export function Candidates({ account: { candidates } }: { account: Account }): ReactNode {
  return (
    <Stack gap={4}>
      {candidates.map(({ user_id, user_state, reasons }) => (
        <div key={user_id}>
          <Group gap={6}>
            <Name id={user_id} />
            {user_state !== 'active' && <Status is={user_state} />}
          </Group>
          <Aside>{reasonsInWords(reasons)}</Aside>
        </div>
      ))}
    </Stack>
  );
}

/** Whose it is or may be, and why. */
export function Whose({ account }: { account: Account }): ReactNode {
  const { match, user_id, primary, reason, decided_by } = account;
  switch (match) {
    case 'linked':
      return (
        <>
          <Group gap={6}>
            <Name id={user_id} />
            {!primary && !account.gone && <Status is="secondary" />}
          </Group>
          <Aside>
            <WhyLinked account={account} />
          </Aside>
        </>
      );
    case 'suggested':
      return <Candidates account={account} />;
    case 'unmatched':
      return (
        <Aside>
          {decided_by === null ? (
            'No key points to anyone'
          ) : (
            <>
              Unlinked by <By actor={decided_by} />
            </>
          )}
        </Aside>
      );
    case 'ignored':
      return (
        <>
          <Candidates account={account} />
          <Aside>
            Ignored by <By actor={decided_by} />
            {reason && `: ${reason}`}
          </Aside>
        </>
      );
  }
}
