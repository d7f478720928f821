import { Checkbox, Paper, Radio, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Body, User } from '../api/route-types';
import { Action } from '../forms/action';
import type { ApiFormProps } from '../forms/api-form';
import { errorOn, type FormState, type Values } from '../forms/form';
import { Picker } from '../forms/picker';
import { Facts, Loaded } from '../parts/page';
import { counted, textOf, words } from '../parts/words';
import { nameOfUser } from './people-page';

type AssetAction = NonNullable<Body<'POST /api/v1/users/{id}/archive'>['assetAction']>;

const CHOICES: Record<AssetAction, string> = {
  'transfer-to-admin': "Transfer to the organisation's owner",
  'transfer-to-manager': 'Transfer to their manager',
  transfer: 'Transfer to someone else',
  'leave-as-is': 'Leave as it is',
  delete: 'Delete it all',
};

function chosen({ assetAction = 'transfer-to-admin' }: Values): AssetAction {
  return assetAction as AssetAction;
}

function AssetChoice({ id, form: { values, set, error } }: { id: string; form: FormState }): ReactNode {
  const summary = useApi('GET /api/v1/users/{id}/assets', { path: { id } });
  return (
    <Loaded query={summary}>
      {({ assets: { total = 0, ...counts } }) => (
        <>
          <Paper withBorder p="sm">
            <Text size="sm" fw={600}>
              They own {total === 0 ? 'nothing that Tenure knows of' : counted(total, 'asset')}.
            </Text>
            <Facts facts={Object.entries(counts).map(([type, count]) => [words(type), count > 0 && count])} />
          </Paper>
          <Radio.Group
            label="What becomes of it?"
            value={chosen(values)}
            onChange={(value) => set('assetAction', value)}
          >
            <Stack gap={6} mt={6}>
              {Object.entries(CHOICES).map(([value, label]) => (
                <Radio key={value} value={value} label={label} />
              ))}
            </Stack>
          </Radio.Group>
          {chosen(values) === 'transfer' && (
            <Picker
              kind="user"
              label="New owner"
              required
              error={errorOn(error, 'transferToUserId')}
              value={(values.heirs ?? []) as string[]}
              onChange={(ids) => set('heirs', ids)}
            />
          )}
          {chosen(values) === 'delete' && (
            <Checkbox
              color="red"
              label={`Delete ${counted(total, 'asset')} for good. Unarchiving will not bring any back.`}
              checked={values.sure === true}
              onChange={({ target }) => set('sure', target.checked)}
            />
          )}
        </>
      )}
    </Loaded>
  );
}

function choiceFor(
  id: string,
): Pick<ApiFormProps<'POST /api/v1/users/{id}/archive'>, 'path' | 'more' | 'ready' | 'request'> {
  const request = (values: Values): { body: Body<'POST /api/v1/users/{id}/archive'> } => ({
    body: {
      assetAction: chosen(values),
      reason: textOf(values.reason) || null,
      transferToUserId: chosen(values) === 'transfer' ? (values.heirs as string[] | undefined)?.[0] : null,
    },
  });
  return {
    path: { id },
    request,
    more: (form) => <AssetChoice id={id} form={form} />,
    ready: (values) => chosen(values) !== 'delete' || values.sure === true,
  };
}

export function ArchiveAction({ user }: { user: User }): ReactNode {
  const says =
    user.base_state === 'deactivated'
      ? 'They have left already, and have no access.'
      : 'They become a leaver at once: their access is removed, their accounts are disabled, and their sessions and keys end.';
  return (
    <Action
      route="POST /api/v1/users/{id}/archive"
      label="Archive"
      title={`Archive ${nameOfUser(user)}`}
      danger
      fields={['reason']}
      says={says}
      {...choiceFor(user.id)}
    />
  );
}

export function SettleAction({ id }: { id: string }): ReactNode {
  return (
    <Action route="POST /api/v1/users/{id}/assets" label="Transfer or delete" danger fields={[]} {...choiceFor(id)} />
  );
}
