import { eventually } from '@tenure/platform/testing';
import { suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { companyWithAccounts } from './accounts-company';

describe('an edit of a connector', () => {
  const company = companyWithAccounts();
  const stack = suiteStack();
  const BY_ID = { userName: 'id-{{external_id}}' };
  let tenant, people, path;

  const renamed = async () => (await company.system.names()).filter((name) => name.startsWith('id-')).sort();
  const renames = async () =>
    (await tenant.all(`${path}/plan`)).filter(({ changes }) => changes.some(({ field }) => field === 'userName'));

  async function edit(settings, at = path) {
    const answer = await tenant.send('PATCH', at, settings);
    await company.idle();
    return answer.operation_id && tenant.get(`/operations/${answer.operation_id}`);
  }

  async function decide({ id }, decision, body = undefined) {
    await tenant.post(`/operations/${id}/${decision}`, body);
    await company.idle();
    return tenant.get(`/operations/${id}`);
  }

  async function staff(count) {
    ({ tenant } = company);
    company.connector = await company.connect();
    path = `/connectors/${company.connector.id}`;
    const ids = Array.from({ length: count }, (_, n) => `p${n}`);
    const attributesOf = (id) => ({ department: 'Sales', email: `${id}@example.com` });
    await tenant.hr(...ids.map((person_id) => ({ type: 'joiner', person_id, attributes: attributesOf(person_id) })));
    people = await Promise.all(ids.map((id) => tenant.person(id)));
    await company.idle();
  }

  it('is held when it changes 30 login names, and nothing else carries it out before it is approved', async () => {
    await staff(30);
    const held = await edit({ mapping: BY_ID });
    expect(held).toMatchObject({ kind: 'connector_change', status: 'held', result: { users_losing: 30 } });
    expect(held.result.summary).toEqual([
      `At "${company.connector.name}", the mapping of userName goes from {{email | external_id | id}} to id-{{external_id}}.`,
      'userName would change for 30 of 31 people.',
    ]);
    expect(await tenant.all(`/operations/${held.id}/removals`)).toContainEqual(
      expect.objectContaining({
        harm: 'account_name',
        changes: [{ field: 'userName', from: people[0].email, to: 'id-p0' }],
      }),
    );
    expect(await tenant.get(path)).toMatchObject({ mapping: BY_ID, operation_id: held.id });
    expect(await company.alerts()).toEqual(['operation_held']);

    await tenant.move(people[0], { job_title: 'Chief' });
    await company.hire('new', { department: 'Sales' });
    expect((await company.leave(people[1])).status).toBe('verified');
    await company.readAgain();
    await tenant.post(`${path}/plan/apply`);
    expect((await edit({ concurrency: 4, mapping: BY_ID })).id).toBe(held.id);
    expect(company.system.user(people[0].email).title).toBe('Chief');
    await company.shows('new@example.com', { enabled: true });
    expect({ renamed: await renamed(), planned: await renames() }).toEqual({ renamed: [], planned: [] });

    expect((await decide(held, 'approve')).status).toBe('completed');
    expect(await renamed()).toHaveLength(30);
    await company.shows(people[1].email, { enabled: false });
    expect((await tenant.get(path)).operation_id).toBeNull();
  });

  it('goes ahead for those who are approved, and the others keep the old mapping until it is edited again', async () => {
    await staff(12);
    const held = await edit({ mapping: BY_ID });
    await decide(held, 'approve', { user_ids: people.slice(0, 9).map(({ id }) => id) });
    await tenant.send('PATCH', `/users/${people[9].id}`, { email: 'married@example.com' });
    await company.hire('new', { department: 'Sales' });
    await edit({ mapping: { ...BY_ID, emails: '{{email | attributes.other_email}}' } });
    expect(await renamed()).toEqual(['id-E-new', ...people.slice(0, 9).map(({ external_id }) => `id-${external_id}`)]);
    await company.shows('married@example.com', { enabled: true });
    expect(await renames()).toEqual([]);

    const again = await edit({ mapping: { userName: 'id-{{external_id | id}}' } });
    expect(again).toMatchObject({ status: 'completed', result: { changed: 3 } });
    expect(await renamed()).toHaveLength(13);
  });

  it('is taken back by cancelling it, also as a SCIM target, while later edits of other things stay', async () => {
    await staff(12);
    await edit({ mapping: { nickName: 'Before' } });
    const mapping = { nickName: 'After', emails: '{{attributes.mail}}' };
    const held = await edit({ mapping }, `/admin/scim-targets/${company.connector.id}`);
    expect(held.result.summary[1]).toBe('emails would change for 12 of 13 people.');
    await edit({ mapping: { ...mapping, title: 'Later' } });
    expect((await decide(held, 'cancel')).status).toBe('cancelled');
    expect((await tenant.get(path)).mapping).toEqual({ nickName: 'Before', title: 'Later' });
    expect(company.system.user(people[0].email)).toMatchObject({
      nickName: 'Before',
      emails: [{ value: people[0].email }],
    });
  });

  it('is ended by an edit that replaces it or takes it back, and by deleting the connector', async () => {
    await staff(12);
    const first = await edit({ mapping: BY_ID });
    const second = await edit({ mapping: { userName: 'id-{{id}}' } });
    expect(await tenant.get(`/operations/${first.id}`)).toMatchObject({
      status: 'cancelled',
      result: { superseded_by: second.id },
    });
    expect(second.status).toBe('held');
    expect(await edit({ mapping: {} })).toBeNull();
    expect(await tenant.total('/operations?status=held')).toBe(0);

    expect((await edit({ mapping: { active: 'false' } })).status).toBe('held');
    await tenant.send('DELETE', path);
    expect({ held: await tenant.total('/operations?status=held'), renamed: await renamed() }).toEqual({
      held: 0,
      renamed: [],
    });
  });

  it('is held when it comes with a new address, at which no account is known yet', async () => {
    await staff(12);
    const { config, credentials } = await new ScimService().start(stack);
    const held = await edit({ mapping: BY_ID, config, credentials });
    expect(held).toMatchObject({ status: 'held', result: { users_losing: 12 } });
  });

  it('cannot pass the brake by way of another mode', async () => {
    await staff(12);
    await edit({ mode: 'observe' });
    expect((await edit({ mapping: BY_ID })).status).toBe('held');
    expect((await edit({ mode: 'enforce' })).status).toBe('held');
    expect(await renamed()).toEqual([]);
  });

  it('goes ahead by itself if it harms few, who then count toward the next hold', async () => {
    await staff(12);
    for (const [index, person] of people.entries())
      await tenant.move(person, { [index < 6 ? 'a' : 'b']: `id-${index}` });
    expect((await edit({ mapping: { userName: '{{attributes.a | email}}' } })).status).toBe('completed');
    await eventually(async () => expect(await renamed()).toHaveLength(6));
    expect(await edit({ mapping: { userName: '{{attributes.a | attributes.b}}' } })).toMatchObject({
      status: 'held',
      result: { users_losing: 6, users_losing_in_window: 12 },
    });
  });
});
