import { suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { companyWithAccounts } from './accounts-company';

const stack = suiteStack();
const company = companyWithAccounts();
const { hire, byHand, read, readAgain, change, leave, idle } = company;

const offboarding = (user) => company.tenant.offboarding(user);
const deleteConnector = ({ id }) => company.tenant.send('DELETE', `/connectors/${id}`);
const anotherSystem = () => new ScimService().start(stack);

it("does not take another system's account of the same id and name for a deleted connector's", async () => {
  const [ada, other] = [await hire('ada'), await anotherSystem()];
  for (const system of [company.system, other]) system.keep({ id: '1', userName: ada.email, active: true });
  await read({ mode: 'observe' });
  await company.tenant.connect('wiki', other);
  await leave(ada);
  await deleteConnector(company.connector);
  expect(await offboarding(ada)).toMatchObject({
    status: 'in_progress',
    steps: [{ status: 'unconfirmed' }, { status: 'verified' }],
  });
  await read();
  expect(await offboarding(ada)).toMatchObject({ status: 'verified', steps: [{}, {}] });
});

describe("a consumer's report", () => {
  async function report(user) {
    const [{ application_id, sequence }] = (await offboarding(user)).steps;
    const results = [{ user_id: user.id, application_id, sequence, status: 'applied' }];
    await company.tenant.post('/provisioning/results', { results });
    await idle();
  }

  it.each([
    ['is deleted', () => deleteConnector(company.connector)],
    [
      'gets another address',
      async () => {
        const { config, credentials } = await anotherSystem();
        await change({ config, credentials });
      },
    ],
  ])('that the target contradicts does not come to count when the connector %s', async (_, edit) => {
    await read();
    const ada = await company.joined();
    await change({ mode: 'observe' });
    await leave(ada);
    await report(ada);
    await edit();
    expect((await offboarding(ada)).steps).toMatchObject([{ status: 'unconfirmed' }]);
    const attestation = { connector_id: company.connector.id, reason: 'The system has been switched off.' };
    expect(await company.tenant.post(`/governance/users/${ada.id}/offboarding/attest`, attestation)).toMatchObject({
      steps: [{ status: 'verified', evidence: 'attested' }],
    });
  });
});

it('keeps the step of a connector that is deleted just after the leaving', async () => {
  const leavers = await Promise.all(Array.from({ length: 20 }, (_, n) => hire(`leaver-${n}`)));
  const connector = await company.connect({ enabled: false });
  await Promise.all(leavers.map((leaver) => company.tenant.become(leaver, 'deactivated')));
  await deleteConnector(connector);
  await idle();
  for (const leaver of leavers) expect((await offboarding(leaver)).steps).toMatchObject([{ status: 'unconfirmed' }]);
});

describe('a target whose managed group is empty', () => {
  it('verifies a leaver if another group shows that it lists members', async () => {
    const ada = await hire('ada');
    await read();
    company.system.putGroup('use', 'app/use', []);
    await byHand('backup', { groups: ['Chess'] });
    await byHand(ada.email);
    await readAgain();
    expect(await leave(ada)).toMatchObject({ status: 'verified' });
  });

  it('shows that its only member was removed by hand, and verifies them when they leave', async () => {
    await read();
    const ada = await company.joined();
    for (const { members } of company.system.groups.values()) members.clear();
    expect((await readAgain()).open).toMatchObject([{ type: 'permission_drift', missing: ['app/use'] }]);
    expect(await leave(ada)).toMatchObject({ status: 'verified' });
  });
});

it("takes no account for a doubt whose name differs from a person's by its number", async () => {
  await byHand('u99', { displayName: 'Worker 99' });
  await read();
  const ada = await hire('ada', { department: 'Sales' }, { display_name: 'Worker 1' });
  await idle();
  expect(company.system.account(ada.email)).toMatchObject({ enabled: true });
  expect(await leave(ada)).toMatchObject({ status: 'verified' });
});

it("closes a leaver's account whose externalId is Tenure's id for them", async () => {
  const ada = await hire('ada');
  company.system.keep({ id: 'one', userName: 'u1', externalId: ada.id, active: true });
  await read();
  expect(await leave(ada)).toMatchObject({ status: 'verified', steps: [{ evidence: 'read_back' }] });
  expect(company.system.account('u1')).toMatchObject({ enabled: false });
});

it("takes a grant back from the primary account, though a second account's same group was adopted", async () => {
  const ada = await hire('ada');
  await byHand('u1', { employeeNumber: 'E-ada', email: ada.email, groups: ['Wiki'] });
  await byHand('adm-u1', { employeeNumber: 'E-ada', groups: ['app/use'] });
  await company.adopt(await read());
  await company.tenant.move(ada, { department: 'Sales' });
  await company.shows('u1', { groups: ['Wiki', 'app/use'] });
  await company.tenant.move(ada, { department: 'Legal' });
  await company.shows('u1', { enabled: true, groups: ['Wiki'] });
  expect(company.system.account('adm-u1')).toMatchObject({ enabled: true, groups: ['app/use'] });
});
