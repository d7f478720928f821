import { eventually } from '@tenure/platform/testing';
import { ScimService } from '../systems/scim-service';

export const EVIDENCE = {
  read_back: 'Read back from the target',
  searched: 'Searched, and none of theirs found',
  reported: 'Reported, not read back',
  attested: "A person's word, not read back",
};

/**
 * Someone made up, who is still active. They have a hand-made account in the wiki and none in the chat, access to
 * three applications without a connector, and nothing in a fourth.
 */
export async function leaverWithEveryKindOfStep(tenant, stack) {
  const user = await tenant.user({}, { display_name: 'Sam Alder', external_id: 'E17' });
  for (const name of ['crm/agent', 'doors/front', 'mail/box']) await tenant.grant(user, name);
  await tenant.entitlement('payroll/view');
  const wiki = await new ScimService().start(stack);
  await wiki.handMade({ login: '<u17>', employeeNumber: 'E17' });
  for (const [name, target] of [
    ['Wiki', wiki],
    ['Chat', await new ScimService().start(stack)],
  ]) {
    const { id } = await tenant.connect(name.toLowerCase(), target, { name, mode: 'offboard' });
    await tenant.get(`/connectors/${id}/report`);
  }
  return { ...user, wiki };
}

export function settledOffboarding(tenant, user) {
  return eventually(async () => {
    const offboarding = await tenant.offboarding(user);
    expect(offboarding.steps.filter(({ status }) => status !== 'pending')).toHaveLength(5);
    return offboarding;
  });
}

/** As the CRM's own consumer would. */
export async function reportFromCrm(tenant, user) {
  const { application_id, sequence } = (await settledOffboarding(tenant, user)).steps.find(
    ({ application_name }) => application_name === 'crm',
  );
  await tenant.post('/provisioning/results', {
    results: [{ user_id: user.id, application_id, sequence, status: 'applied' }],
  });
}

/** The CRM is reported and the doors are attested. The mail stays unconfirmed. */
export async function settleByWord(tenant, user) {
  await reportFromCrm(tenant, user);
  await tenant.post(`/governance/users/${user.id}/offboarding/attest`, {
    application_id: tenant.applications.get('doors'),
    reason: 'The badge was handed in.',
  });
  return settledOffboarding(tenant, user);
}
