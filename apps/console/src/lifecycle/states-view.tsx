import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Item } from '../api/route-types';
import { Action } from '../forms/action';
import type { JsonSchema } from '../forms/form';
import { useFilter } from '../parts/filters';
import { Rows } from '../parts/listing';
import { Loaded, Section } from '../parts/page';
import { Status } from '../parts/status';
import { words } from '../parts/words';
import { MachineDiagram } from './machine-diagram';

type Config = Item<'GET /governance/lifecycle/configs'>;

function StateEditor({ config: { id, states, transitions }, name }: { config: Config; name: string }): ReactNode {
  const state = states.find((each) => each.name === name);
  if (state === undefined) return null;
  const path = { id, state_id: state.id };
  const leaving = transitions.filter(({ from_state }) => from_state === name);
  const open = states
    .map((each) => each.name)
    .filter((other) => other !== name && !leaving.some(({ to_state }) => to_state === other));
  const actions = (
    <>
      <Action
        route="POST /governance/lifecycle/configs/{id}/transitions"
        path={{ id }}
        label="Add a transition"
        fixed={{ from_state: name }}
        refine={() => ({ to_state: { type: 'string', enum: open } })}
      />
      {!state.built_in && (
        <Action
          route="PATCH /governance/lifecycle/configs/{id}/states/{state_id}"
          path={path}
          label="Edit"
          initial={state}
        />
      )}
      {!state.built_in && (
        <Action
          route="DELETE /governance/lifecycle/configs/{id}/states/{state_id}"
          path={path}
          label="Remove"
          danger
          says="The state goes, with its transitions. That is refused while anyone is in it."
        />
      )}
    </>
  );
  return (
    <Section
      title={words(name)}
      about={`${state.description ?? ''} People in this state ${state.can_sign_in ? 'can' : 'cannot'} sign in.`}
      actions={actions}
    >
      <Rows
        rows={leaving}
        empty="No transition leads out of it."
        cells={{
          'Can become': ({ to_state }) => <Status is={to_state} />,
          Actions: (each) => (
            <Action
              route="DELETE /governance/lifecycle/configs/{id}/transitions/{transition_id}"
              path={{ id, transition_id: each.id }}
              label="Remove"
              look="row"
              danger
              says={`Admins can no longer make someone who is ${name} ${each.to_state}.`}
            />
          ),
        }}
      />
    </Section>
  );
}

export function StatesView(): ReactNode {
  const [given, choose] = useFilter('state');
  const chosen = given || 'active';
  const machine = useApi('GET /governance/lifecycle/machine');
  const configs = useApi('GET /governance/lifecycle/configs').data;
  const config = configs?.items.find(({ is_active }) => is_active);
  const names: JsonSchema = { type: 'array', items: { type: 'string', enum: config?.states.map(({ name }) => name) } };
  const actions = config ? (
    <Action
      route="POST /governance/lifecycle/configs/{id}/states"
      path={{ id: config.id }}
      label="Add a state"
      refine={({ access }) => ({
        can_sign_in: { type: 'boolean', description: 'To Tenure itself.', default: access === 'keep' },
        from: { ...names, default: ['active'] },
        to: { ...names, description: 'Beside deactivated.' },
      })}
    />
  ) : (
    configs && (
      <Action
        route="POST /governance/lifecycle/configs"
        label="Customise"
        fields={['name']}
        initial={{ name: 'Our states' }}
        says="This makes a copy of the default states, which you can then edit."
      />
    )
  );
  return (
    <>
      <Section
        title="States"
        about={config ? 'Choose a state to see and edit where it leads.' : 'These are the default states.'}
        actions={actions}
      >
        <Loaded query={machine}>
          {(inForce) => <MachineDiagram machine={inForce} chosen={chosen} onChoose={choose} />}
        </Loaded>
      </Section>
      {config && <StateEditor config={config} name={chosen} />}
    </>
  );
}
