import { List, Radio, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { Action } from '../forms/action';
import type { FormState, Values } from '../forms/form';
import { Picker } from '../forms/picker';
import { counted, words } from '../parts/words';
import { nameOfAccount, reasonsInWords, type Account } from './account-words';

const EFFECTS = {
  link: 'A linked account follows its owner as far as the mode allows: it is disabled if they leave, or have left.',
  unlink:
    'You state, for the audit log, that it belongs to none of the people named. It is not disabled when they leave, and they lose the access that was adopted from it.',
  ignore:
    "Tenure never writes to an ignored account. Ignoring a suggested one states that it is none of its candidates'. Ignoring a linked one keeps its owner's offboarding unconfirmed while it is enabled.",
  make_primary:
    "The primary account gets its owner's mapped attributes and their grants. Their other accounts keep their own, and are disabled with it.",
};

const SOMEONE_ELSE = 'someone_else';

function ownerIn({ owner, picked }: Values): string | undefined {
  return (owner === undefined || owner === SOMEONE_ELSE ? picked : owner) as string | undefined;
}

function OwnerChoice({
  candidates,
  form: { values, set },
}: Pick<Account, 'candidates'> & { form: FormState }): ReactNode {
  return (
    <>
      {candidates.length > 0 && (
        <Radio.Group
          label="Whose is it?"
          value={(values.owner ?? null) as string | null}
          onChange={(owner) => set('owner', owner)}
        >
          <Stack gap="xs" mt="xs">
            {candidates.map(({ user_id, user_name, user_state, reasons }) => (
              <Radio
                key={user_id}
                value={user_id}
                label={`${user_name ?? 'An erased person'} (${words(user_state ?? 'unknown').toLowerCase()})`}
                description={reasonsInWords(reasons)}
              />
            ))}
            <Radio value={SOMEONE_ELSE} label="Someone else" />
          </Stack>
        </Radio.Group>
      )}
      {(candidates.length === 0 || values.owner === SOMEONE_ELSE) && (
        <Picker
          kind="user"
          label="Person"
          required
          value={[values.picked ?? []].flat() as string[]}
          onChange={([picked]) => set('picked', picked)}
        />
      )}
    </>
  );
}

function peopleNamedBy({ user_id, user_name, candidates }: Account): string[] {
  return (user_id === null ? candidates : [{ user_name }]).map((each) => each.user_name ?? 'an erased person');
}

function Listed({ accounts, children }: { accounts: Account[]; children: string }): ReactNode {
  return (
    <>
      <List size="sm" mb="xs">
        {accounts.map((account) => (
          <List.Item key={account.id}>
            <b>{nameOfAccount(account)}</b>: {peopleNamedBy(account).join(' or ') || 'nobody'}
          </List.Item>
        ))}
      </List>
      {children}
    </>
  );
}

export function AccountActions({ account }: { account: Account }): ReactNode {
  const { id, match, primary, candidates, gone, lost } = account;
  const name = nameOfAccount(account);
  const shared = { path: { id }, look: 'row' } as const;
  const namesAnyone = peopleNamedBy(account).length > 0;
  if (gone) return null;
  return (
    <>
      {match !== 'linked' && (
        <Action
          route="POST /accounts/{id}/link"
          {...shared}
          label="Link"
          title={`Link ${name}`}
          says={EFFECTS.link}
          fields={[]}
          more={(form) => <OwnerChoice candidates={candidates} form={form} />}
          ready={(values) => ownerIn(values) !== undefined}
          request={(values) => ({ body: { user_id: ownerIn(values) ?? '' } })}
        />
      )}
      {match === 'linked' && !primary && !lost && (
        <Action
          route="POST /accounts/{id}/make-primary"
          {...shared}
          label="Make primary"
          title={`Make ${name} primary`}
          says={EFFECTS.make_primary}
        />
      )}
      {namesAnyone && (
        <Action
          route="POST /accounts/{id}/unlink"
          {...shared}
          label="Unlink"
          title={`Unlink ${name}`}
          says={<Listed accounts={[account]}>{EFFECTS.unlink}</Listed>}
        />
      )}
      {match === 'ignored' && !namesAnyone && (
        <Action
          route="POST /accounts/{id}/unlink"
          {...shared}
          label="Stop ignoring"
          says={`${name} is matched again like any other account. Whoever was ruled out stays so.`}
        />
      )}
      {match !== 'ignored' && (
        <Action
          route="POST /accounts/{id}/ignore"
          {...shared}
          label="Ignore"
          title={`Ignore ${name}`}
          says={EFFECTS.ignore}
        />
      )}
    </>
  );
}

/** Offers only what fits every one of the accounts. */
export function BulkAccountActions({ accounts, onDone }: { accounts: Account[]; onDone: () => void }): ReactNode {
  const account_ids = accounts.map(({ id }) => id);
  const shared = (action: keyof typeof EFFECTS, label: string) =>
    ({
      route: 'POST /accounts/bulk',
      look: 'row',
      label,
      title: `${label}: ${counted(accounts.length, 'account')}`,
      says: <Listed accounts={accounts}>{EFFECTS[action]}</Listed>,
      fixed: { action, account_ids },
      onDone,
    }) as const;
  const noneIsLinked = accounts.every(({ match }) => match !== 'linked');
  const owners = new Set(accounts.map(({ user_id }) => user_id));
  return (
    <>
      {noneIsLinked && accounts.every(({ candidates }) => candidates.length === 1) && (
        <Action {...shared('link', 'Link as suggested')} fields={[]} />
      )}
      {noneIsLinked && (
        <Action
          {...shared('link', 'Link to one person')}
          says={`${accounts.map(nameOfAccount).join(', ')}. ${EFFECTS.link}`}
          fields={[]}
          more={(form) => <OwnerChoice candidates={[]} form={form} />}
          ready={(values) => ownerIn(values) !== undefined}
          request={(values) => ({ body: { action: 'link' as const, account_ids, user_id: ownerIn(values) } })}
        />
      )}
      {owners.size === accounts.length && accounts.every(({ match, primary }) => match === 'linked' && !primary) && (
        <Action {...shared('make_primary', 'Make primary')} fields={[]} />
      )}
      <Action {...shared('unlink', 'Unlink')} fields={[]} />
      <Action {...shared('ignore', 'Ignore')} fields={['reason']} />
    </>
  );
}
