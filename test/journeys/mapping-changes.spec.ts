import { Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

describe("an edit of a feed's mapping", () => {
  let tenant, scim, people;

  const touch = ({ id }) =>
    scim.send('PATCH', `/Users/${id}`, {
      schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'],
      Operations: [{ op: 'replace', path: 'title', value: `Title ${id}` }],
    });

  async function edit(mapping) {
    const { operation_id } = await tenant.send('PUT', '/admin/scim/mapping', { mapping });
    return operation_id && tenant.finished(operation_id);
  }

  async function heldAfterTouching(person) {
    await touch(person);
    return tenant.held(person);
  }

  beforeEach(async () => {
    tenant = await Tenant.provision(embedded.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent'], { grace_period_days: 0 });
  });

  describe('for SCIM', () => {
    beforeEach(async () => {
      [scim, people] = [await tenant.scim(), []];
      for (let n = 0; n < 12; n++) {
        const emails = [{ value: `p${n}@example.com` }];
        people.push(await scim.post('/Users', { userName: `p${n}`, emails, [ENTERPRISE]: { department: 'Sales' } }));
      }
    });

    it('is held, reaches nobody meanwhile, and then only those who are approved', async () => {
      const held = await edit({ department: 'nickName' });
      expect(held).toMatchObject({ kind: 'scim_mapping_change', status: 'held' });
      expect(held.result.summary).toEqual([
        `The SCIM mapping of department goes from ${ENTERPRISE}:department to nickName.`,
        'Department went from Sales to empty for 12 of 13 people.',
      ]);
      expect(await heldAfterTouching(people[0])).toEqual(['crm/agent']);

      await tenant.post(`/operations/${held.id}/approve`, { user_ids: [people[1].id] });
      await tenant.finished(held.id);
      expect((await edit({ department: 'nickName', desk: 'locale' })).status).toBe('completed');
      expect({ approved: await heldAfterTouching(people[1]), rejected: await heldAfterTouching(people[2]) }).toEqual({
        approved: [],
        rejected: ['crm/agent'],
      });
    });

    it('is taken back by cancelling it, or by another edit', async () => {
      const first = await edit({ email: 'nickName' });
      expect(first.status).toBe('held');
      await tenant.post(`/operations/${first.id}/cancel`);
      expect(await tenant.get('/admin/scim/mapping')).toMatchObject({
        mapping: { email: 'emails.value' },
        operation_id: null,
      });

      const second = await edit({ email: 'nickName' });
      expect(await edit({})).toBeNull();
      await touch(people[0]);
      expect((await tenant.get(`/operations/${second.id}`)).status).toBe('cancelled');
      expect((await tenant.get(`/users/${people[0].id}`)).email).toBe('p0@example.com');
    });
  });

  it('for files is weighed with the next file', async () => {
    const file = ['Employee ID,Department,Site', ...Array.from({ length: 12 }, (_, n) => `${n},Sales,Leeds`)].join(
      '\n',
    );
    await tenant.import(file);
    await tenant.send('PUT', '/imports/mapping?source=hr', { columns: { Department: null, Site: 'department' } });
    expect((await tenant.import(file)).status).toBe('held');
    expect(await tenant.held(await tenant.person('0'))).toEqual(['crm/agent']);
  });
});
