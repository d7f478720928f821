import { Alert } from '@mantine/core';
import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import type { Route } from '../api/route-types';
import type { ApiFormProps } from '../forms/api-form';

const EFFECTS = {
  keep: 'They have their access. Someone who had left gets birthright access again.',
  pause: 'Their access is paused, and their accounts are disabled.',
  revoke: 'All their access is removed, their accounts are disabled, and their sessions and keys end.',
};

/** The props of an action that asks for a state, and says what that state does. */
export function useStateChoice(from: string | null): Required<Pick<ApiFormProps<Route>, 'refine' | 'more'>> {
  const { states = [], transitions = [] } =
    useApi('GET /governance/lifecycle/machine', { enabled: useMay()('GET /governance/lifecycle/machine') }).data ?? {};
  const targets = transitions
    .filter(({ from_state }) => (from ?? from_state) === from_state)
    .map(({ to_state }) => to_state);
  return {
    refine: () => ({ target_state: { type: 'string', enum: [...new Set(targets)] } }),
    more({ values }): ReactNode {
      const access = states.find(({ name }) => name === values.target_state)?.access;
      return access && <Alert color={access === 'keep' ? 'blue' : 'yellow'}>{EFFECTS[access]}</Alert>;
    },
  };
}
