import type { Transaction } from '@tenure/platform/database';
import { abilitiesOf, ConnectorRow } from '../connectors/connector.resource';
import type { NotCovered, OffboardingStep } from './step';

const MOST_NAMED = 20;

const REASONS = {
  sourceOnly: 'It is only a source of people, so Tenure neither disables nor checks accounts there.',
  receiver: 'Tenure cannot read its accounts, and gave this person nothing there.',
  notSearched: 'It has not been searched for their accounts.',
  earlierRule: 'Their known account was read back, but the target has not been searched for others.',
  noConnector: 'Without a connector, Tenure cannot see an account that was made by hand.',
};

function gapsAt(connector: ConnectorRow, step: OffboardingStep | undefined): string[] {
  if (connector.source_only) return [REASONS.sourceOnly];
  const abilities = abilitiesOf(connector);
  if (step === undefined) return [abilities === null ? REASONS.receiver : REASONS.notSearched];
  if (abilities === null) return [];
  return [
    ...(step.evidence === 'read_back' && step.searched_at === null ? [REASONS.earlierRule] : []),
    ...abilities.limits,
  ];
}

/** Answers, for one leaver's steps, all of which they say nothing: what each connector cannot see, and what has no connector. */
export async function coverageOf(tx: Transaction): Promise<(steps: OffboardingStep[]) => NotCovered[]> {
  const connectors = await tx.sql<ConnectorRow>('SELECT * FROM connectors WHERE deleted_at IS NULL ORDER BY name');
  const applications = await tx.sql<{ id: string; name: string }>(
    'SELECT id, name FROM applications WHERE deleted_at IS NULL ORDER BY name',
  );
  const unconnected = applications.filter(({ id }) => !connectors.some(({ application_id }) => application_id === id));
  return (all) => {
    const steps = all.filter(({ type }) => type === 'account');
    const atConnectors = connectors.flatMap((connector) => {
      const { id: connector_id, application_id, name } = connector;
      const step = steps.find((each) => each.connector_id === connector_id);
      return gapsAt(connector, step).map((reason) => ({ application_id, connector_id, name, reason }));
    });
    const unseen = unconnected.filter(({ id }) => !steps.some(({ application_id }) => application_id === id));
    const named = unseen.slice(0, MOST_NAMED).map(({ id, name }) => ({ application_id: id, name }));
    const others =
      unseen.length > MOST_NAMED
        ? [{ application_id: null, name: `${unseen.length - MOST_NAMED} more applications` }]
        : [];
    return [
      ...atConnectors,
      ...[...named, ...others].map((each) => ({ ...each, connector_id: null, reason: REASONS.noConnector })),
    ];
  };
}
