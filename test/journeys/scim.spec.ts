import { Api, Tenant } from '@tenure/platform/testing';
import { onEachBus } from '../servers';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

// Everyone here is made up.
const ADA = {
  userName: 'Ada@Example.com',
  externalId: 'x-1',
  name: { givenName: 'Ada', familyName: 'Alder' },
  title: 'Buyer',
  emails: [{ value: 'Ada@Example.com', type: 'work', primary: true }],
  [ENTERPRISE]: { department: 'Sales' },
};

onEachBus('SCIM', ({ shared }) => {
  let tenant, scim, ada;
  const patch = (path, ...Operations) =>
    scim.call('PATCH', path, { Operations }, { 'content-type': 'application/scim+json; charset=utf-8' });
  const own = ({ id }) => tenant.get(`/users/${id}`);
  const found = async (filter, kind = 'Users') =>
    (await scim.get(`/${kind}?filter=${encodeURIComponent(filter)}`)).Resources.map(({ id }) => id);

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
    scim = await tenant.scim();
    ada = await scim.post('/Users', { ...ADA, password: 'placeholder', Active: 'True' });
  });

  it('makes a joiner, and answers values as they were sent', async () => {
    const { headers, body } = await scim.call('GET', `/Users/${ada.id}`);
    expect(body).toEqual({
      ...ADA,
      id: ada.id,
      active: true,
      schemas: [expect.stringMatching(/core:2.0:User/), ENTERPRISE],
      meta: ada.meta,
    });
    expect([headers.get('content-type'), headers.get('etag')]).toEqual([
      expect.stringContaining('application/scim+json'),
      ada.meta.version,
    ]);
    expect(await own(ada)).toMatchObject({
      email: 'Ada@Example.com',
      display_name: 'Ada Alder',
      attributes: { job_title: 'Buyer' },
    });
    expect(await tenant.held(ada)).toEqual(['crm/agent']);
  });

  it('has tokens that work nowhere else, and takes no other', async () => {
    expect((await new Api(shared.url, scim.token).call('GET', '/auth/me')).status).toBe(401);
    expect((await tenant.call('GET', '/scim/v2/Users')).body).toMatchObject({
      status: '401',
      schemas: [expect.stringMatching(/Error$/)],
    });
    expect((await (await (await Tenant.provision(shared.url)).scim()).call('GET', `/Users/${ada.id}`)).status).toBe(
      404,
    );
    await tenant.send('DELETE', `/admin/scim/tokens/${(await tenant.get('/admin/scim/tokens')).items[0].id}`);
    expect((await scim.call('GET', '/Users')).status).toBe(401);
  });

  it("offers people who came another way, but not the tenant's first admin", async () => {
    const bram = await tenant.user({}, { email: 'bram@example.com' });
    expect([await found('userName eq "BRAM@example.com"'), (await scim.get('/Users')).totalResults]).toEqual([
      [bram.id],
      2,
    ]);
    expect((await scim.call('POST', '/Users', { userName: 'bram@example.com' })).status).toBe(409);
    for (const method of ['GET', 'DELETE'])
      expect((await scim.call(method, `/Users/${tenant.adminId}`)).status).toBe(404);
    await tenant.become(bram, 'deactivated');
    expect(
      (await scim.post('/Users', { userName: 'bram@example.com', emails: [{ value: 'bram@example.com' }] })).id,
    ).not.toBe(bram.id);
  });

  it.each([
    { op: 'Replace', path: 'active', value: 'False' },
    { op: 'replace', value: { active: false } },
    { op: 'Add', path: 'urn:ietf:params:scim:schemas:core:2.0:User:Active', value: [{ value: 'false' }] },
  ])('makes a leaver of %j', async (operation) => {
    expect(await patch(`/Users/${ada.id}`, operation)).toMatchObject({
      status: 200,
      body: { active: false, title: 'Buyer' },
    });
    expect(await tenant.held(ada)).toEqual([]);
    expect((await tenant.get('/governance/lifecycle-events?event_type=leaver')).items).toMatchObject([
      { reason: 'scim_active_false', source: 'scim' },
    ]);
  });

  it('refuses what it cannot read rather than change nothing, and then changes nothing', async () => {
    for (const [operation, scimType] of [
      [{ op: 'replace', path: 'active', value: 'no' }, 'invalidValue'],
      [{ op: 'replace', path: 'activ', value: false }, 'invalidPath'],
      [{ op: 'replace', path: 'id', value: '1' }, 'mutability'],
      [{ op: 'remove', path: 'userName' }, 'invalidValue'],
      [{ op: 'remove' }, 'noTarget'],
      [{ op: 'move', path: 'title' }, 'invalidSyntax'],
      [{ op: 'replace', path: 'title', value: 'a\0' }, 'invalidValue'],
    ]) {
      expect(await patch(`/Users/${ada.id}`, { op: 'replace', path: 'nickName', value: 'A' }, operation)).toMatchObject(
        { status: 400, body: { scimType } },
      );
    }
    expect(await scim.get(`/Users/${ada.id}`)).toEqual(ada);
  });

  it("takes both of Entra's dialects", async () => {
    const boss = await scim.post('/Users', { userName: 'boss' });
    await patch(
      `/Users/${ada.id}`,
      { op: 'Add', path: 'phoneNumbers[type eq "mobile"].value', value: '1' },
      { op: 'Replace', path: 'emails[type eq "work"].value', value: 'alder@example.com' },
      { op: 'Add', path: `${ENTERPRISE}:manager`, value: boss.id },
      { op: 'Remove', path: 'title' },
    );
    const { body } = await patch(`/Users/${ada.id}`, {
      op: 'replace',
      value: { 'name.givenName': 'Addie', [`${ENTERPRISE}:department`]: 'Finance' },
    });
    expect(body).toMatchObject({
      name: { givenName: 'Addie', familyName: 'Alder' },
      phoneNumbers: [{ type: 'mobile', value: '1' }],
      [ENTERPRISE]: { department: 'Finance', manager: { value: boss.id } },
    });
    const user = await own(ada);
    expect([user.email, user.manager_id, user.attributes.job_title]).toEqual(['alder@example.com', boss.id, undefined]);
  });

  it('rehires by the same userName and externalId, and nobody else', async () => {
    const again = (more) => scim.call('POST', '/Users', { ...ADA, userName: 'ada@example.com', ...more });
    expect(await again()).toMatchObject({ status: 409, body: { scimType: 'uniqueness' } });
    await scim.send('PUT', `/Users/${ada.id}`, { ...ada, active: false });
    expect((await again({ externalId: 'x-2' })).status).toBe(409);
    expect(await again()).toMatchObject({ status: 201, body: { id: ada.id, active: true } });
    expect(await tenant.held(ada)).toEqual(['crm/agent']);
  });

  it.each(['suspended', 'deactivated'])('leaves someone %s by an admin so', async (state) => {
    await tenant.become(ada, state);
    await scim.send('PUT', `/Users/${ada.id}`, { ...ada, title: 'Senior Buyer' });
    expect(await own(ada)).toMatchObject({ state, attributes: { job_title: 'Senior Buyer' } });
  });

  it('deletes as a leaver, keeps the history and frees the name', async () => {
    const group = await scim.post('/Groups', { displayName: 'Staff', members: [{ value: ada.id }] });
    expect((await scim.call('DELETE', `/Users/${ada.id}`)).status).toBe(204);
    expect([(await scim.call('GET', `/Users/${ada.id}`)).status, (await own(ada)).state]).toEqual([404, 'deactivated']);
    expect((await scim.get(`/Groups/${group.id}`)).members).toEqual([]);
    const next = await scim.post('/Users', ADA);
    expect([await found('userName eq "ada@example.com"'), (await own(next)).email]).toEqual([[next.id], null]);
  });

  it('loses none of the requests that cross, and creates a name once', async () => {
    const numbers = ['1', '2', '3', '4', '5'];
    await Promise.all(
      numbers.map((value) => patch(`/Users/${ada.id}`, { op: 'add', path: 'phoneNumbers', value: [{ value }] })),
    );
    expect((await scim.get(`/Users/${ada.id}`)).phoneNumbers.map(({ value }) => value).sort()).toEqual(numbers);
    const twins = await Promise.all(numbers.map(() => scim.call('POST', '/Users', { userName: 'twin' })));
    expect(twins.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409]);
  });

  it('honours ETags', async () => {
    const call = async (method, header) =>
      (
        await scim.call(method, `/Users/${ada.id}`, method === 'PUT' ? { ...ADA, title: 'B' } : undefined, {
          [header]: ada.meta.version,
        })
      ).status;
    expect([
      await call('GET', 'if-none-match'),
      await call('PUT', 'if-match'),
      await call('PUT', 'if-match'),
      await call('DELETE', 'if-match'),
    ]).toEqual([304, 200, 412, 412]);
  });

  it('runs the filter grammar, and sorts, pages and selects', async () => {
    const emile = await scim.post('/Users', {
      userName: 'CORP\\Émile "100%"',
      active: false,
      'urn:example:badge:User': { level: 12 },
      emails: [
        { value: 'Ada@Example.com', type: 'home' },
        { value: 'e@example.org', type: 'work' },
      ],
    });
    for (const [filter, people] of [
      [`userName eq ${JSON.stringify('corp\\émile "100%"')}`, [emile]],
      ['emails[type eq "work"].value eq "ada@example.com"', [ada]],
      ['emails eq "ada@example.com"', [ada, emile]],
      ['emails[type eq "home" and value ew ".COM"]', [emile]],
      ['externalId eq "X-1"', []],
      ['externalId eq "x-1" or title pr and active eq false', [ada]],
      ['not (title eq "buyer")', [emile]],
      ['title ne "Buyer" AND userName co "%"', [emile]],
      ['title eq null', [emile]],
      [`name.familyName sw "al" and ${ENTERPRISE}:department ge "S"`, [ada]],
      [`meta.created gt "${ada.meta.created}"`, [emile]],
      ['urn:example:badge:User:level gt 9', [emile]],
      [`id eq "${ada.id}" or userName eq "' OR 1=1 --"`, [ada]],
    ]) {
      expect([filter, await found(filter)]).toEqual([filter, people.map(({ id }) => id)]);
    }
    for (const filter of [
      'userName eq',
      'nothing pr',
      'active gt true',
      'title eq "\\u0000"',
      'meta.created gt "x"',
      `${'('.repeat(99)}title pr${')'.repeat(99)}`,
    ]) {
      expect((await scim.call('POST', '/Users/.search', { filter })).body).toMatchObject({
        status: '400',
        scimType: 'invalidFilter',
      });
    }
    expect(
      await scim.get('/Users?sortBy=userName&sortOrder=descending&startIndex=2&count=1&attributes=name.givenName'),
    ).toEqual({
      schemas: expect.anything(),
      totalResults: 2,
      startIndex: 2,
      itemsPerPage: 1,
      Resources: [{ schemas: ada.schemas, id: ada.id, name: { givenName: 'Ada' } }],
    });
    expect(await scim.post('/.search', { filter: 'title pr', count: 0 })).toMatchObject({
      totalResults: 1,
      Resources: [],
    });
  });

  it('changes only the members that are named, and gives and takes their access', async () => {
    const bram = await scim.post('/Users', { userName: 'bram' });
    const group = await scim.post('/Groups', { displayName: 'Staff', externalId: 'g', members: [] });
    await tenant.giveGroup(group, 'wiki/read');
    const after = async (operation) => {
      expect((await patch(`/Groups/${group.id}`, operation)).status).toBe(204);
      return (await scim.get(`/Groups/${group.id}`)).members.map(({ value }) => value);
    };
    const both = { op: 'Add', path: 'members', value: [{ value: ada.id, $ref: null }, { value: bram.id }] };
    expect(await after(both)).toEqual([ada.id, bram.id]);
    expect(await after({ op: 'Remove', path: 'members', value: [{ value: ada.id }] })).toEqual([bram.id]);
    expect([await tenant.held(bram), await found(`members[value eq "${bram.id}"]`, 'Groups')]).toEqual([
      ['wiki/read'],
      [group.id],
    ]);
    expect(await after({ op: 'replace', value: { id: group.id, displayName: 'Crew' } })).toEqual([bram.id]);
    expect(await after({ op: 'remove', path: `members[value eq "${bram.id}"]` })).toEqual([]);
    await after(both);
    expect(await after({ op: 'remove', path: 'members' })).toEqual([]);
    await after(both);
    expect(
      (await scim.get('/Groups?filter=displayName eq "crew"&excludedAttributes=members')).Resources[0],
    ).not.toHaveProperty('members');
    expect((await scim.call('POST', '/Groups', { displayName: 'CREW' })).status).toBe(409);
    expect((await patch(`/Groups/${group.id}`, { ...both, value: [{ value: tenant.adminId }] })).status).toBe(400);
    expect([(await scim.call('DELETE', `/Groups/${group.id}`)).status, await tenant.held(bram)]).toEqual([204, []]);
  });

  it('runs a bulk with references ahead, and stops at the errors allowed', async () => {
    const user = (userName) => ({ method: 'POST', path: '/Users', bulkId: userName, data: { userName } });
    const group = {
      method: 'POST',
      path: '/Groups',
      bulkId: 'g',
      data: { displayName: 'New', members: [{ value: 'bulkId:cleo' }] },
    };
    const { Operations } = await scim.post('/Bulk', {
      failOnErrors: 1,
      Operations: [group, user('cleo'), user(ADA.userName), user('dirk')],
    });
    expect(Operations.map(({ bulkId, status }) => `${bulkId} ${status}`)).toEqual([
      'cleo 201',
      'g 201',
      `${ADA.userName} 409`,
    ]);
    expect(await found('groups.display eq "new"')).toEqual([Operations[0].location.split('/').at(-1)]);
  });

  it("links to HR's person once the mapping makes externalId the user's own", async () => {
    const [person] = await tenant.people(1);
    await tenant.send('PUT', '/admin/scim/mapping', {
      mapping: { external_id: 'externalId', job_title: null, mobile: 'phoneNumbers[type eq "mobile"].value' },
    });
    const phoneNumbers = [{ value: '1' }, { type: 'mobile', value: '2' }];
    expect((await scim.post('/Users', { userName: 'p', externalId: 'p0', title: 'T', phoneNumbers })).id).toBe(
      person.id,
    );
    expect((await own(person)).attributes).toEqual({ mobile: '2' });
    expect(await tenant.refusal('PUT', '/admin/scim/mapping', { mapping: { a: 'nothing' } })).toBe('400 invalid_input');
  });

  it('describes itself', async () => {
    expect(await scim.get('/ServiceProviderConfig')).toMatchObject({
      patch: { supported: true },
      bulk: { maxOperations: 1000 },
    });
    expect((await scim.get('/ResourceTypes')).Resources.map(({ endpoint }) => endpoint)).toEqual(['/Users', '/Groups']);
    expect((await scim.get(`/Schemas/${ENTERPRISE}`)).attributes.map(({ name }) => name)).toContain('costCenter');
    expect([
      (await scim.call('GET', '/Users/7')).status,
      (await scim.call('POST', '/Users', '{')).body.scimType,
    ]).toEqual([404, 'invalidSyntax']);
  });
});
