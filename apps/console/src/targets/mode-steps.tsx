import { Alert, Button, Group, Modal, Paper, SimpleGrid, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import type { Connector } from '../api/route-types';
import { ApiForm } from '../forms/api-form';
import { Rows } from '../parts/listing';
import { Aside, Loaded } from '../parts/page';
import { Status } from '../parts/status';
import { counted, words } from '../parts/words';
import { PlanCounts, WRITE_CELLS } from './plan-view';

type Mode = Connector['mode'];

const MODES: Mode[] = ['observe', 'offboard', 'enforce'];

const DOES: Record<Mode, string> = {
  observe: 'Tenure writes nothing to the target, so leavers keep their access there.',
  offboard: 'Tenure takes access from leavers and the suspended, and writes nothing else.',
  enforce: 'Tenure also creates and updates accounts, and grants and revokes access.',
};

const FIRST_WRITES = 10;

function ModeForm({ connector, mode, close }: { connector: Connector; mode: Mode; close: () => void }): ReactNode {
  const { id, has_accounts, lists_accounts, doubts } = connector;
  const doesMore = MODES.indexOf(mode) > MODES.indexOf(connector.mode);
  const hasPlan = doesMore && has_accounts;
  const plan = useApi('GET /connectors/{id}/plan', {
    path: { id },
    query: { mode, limit: FIRST_WRITES },
    enabled: hasPlan,
  });
  const preview = (
    <Loaded query={plan}>
      {(shown) => (
        <>
          <Text fw={600} size="sm">
            It begins at once, with {counted(shown.total, 'write')}.
          </Text>
          <PlanCounts plan={shown} />
          {shown.total > 0 && <Rows rows={shown.items} cells={WRITE_CELLS} empty="" />}
          <Aside>
            {shown.total > FIRST_WRITES && `These are the first ${FIRST_WRITES}. The Plan tab has them all.`}
          </Aside>
          {!lists_accounts && (
            <Alert color="yellow">This connector cannot list accounts, so it may find more to do than is shown.</Alert>
          )}
          {doubts > 0 && (
            <Alert color="yellow">
              {counted(doubts, 'account is', 'accounts are')} in doubt, and will be left alone until you decide.
            </Alert>
          )}
        </>
      )}
    </Loaded>
  );
  const withoutPlan = doesMore && (
    <Alert color="yellow">
      Tenure cannot read this target's accounts, so there is no plan to show. All that the mode allows is sent at once.
    </Alert>
  );
  return (
    <ApiForm
      route="PATCH /connectors/{id}"
      path={{ id }}
      label={`Switch to ${words(mode)}`}
      says={DOES[mode]}
      fields={[]}
      fixed={{ mode }}
      more={() => (hasPlan ? preview : withoutPlan)}
      ready={() => !hasPlan || (plan.isSuccess && !plan.isFetching)}
      onDone={close}
      onCancel={close}
    />
  );
}

/** The three modes in the order of a rollout. A step to one that does more shows its writes first. */
export function ModeSteps({ connector }: { connector: Connector }): ReactNode {
  const [chosen, setChosen] = useState<Mode | null>(null);
  const mayChange = useMay()('PATCH /connectors/{id}');
  const next = MODES[MODES.indexOf(connector.mode) + 1];
  const close = (): void => setChosen(null);
  return (
    <>
      <SimpleGrid cols={{ base: 1, md: 3 }} spacing="xs" role="group" aria-label="Mode">
        {MODES.map((mode, index) => (
          <Paper key={mode} withBorder p="sm" className="mode" aria-current={mode === connector.mode && 'step'}>
            <Group justify="space-between" gap="xs" mih={26} mb={4}>
              <Text fw={600} size="sm">
                {index + 1}. {words(mode)}
              </Text>
              {mode === connector.mode && <Status is="present_mode" />}
              {mode !== connector.mode && mayChange && (
                <Button size="compact-sm" variant={mode === next ? 'filled' : 'subtle'} onClick={() => setChosen(mode)}>
                  Switch to {words(mode)}
                </Button>
              )}
            </Group>
            <Aside>{DOES[mode]}</Aside>
          </Paper>
        ))}
      </SimpleGrid>
      {chosen !== null && (
        <Modal opened onClose={close} title={`From ${words(connector.mode)} to ${words(chosen)}`} size="xl">
          <ModeForm connector={connector} mode={chosen} close={close} />
        </Modal>
      )}
    </>
  );
}
