// At a release: npx node tools/run.js test/upgrade/freeze.ts VERSION. It needs TENURE_TEST_DATABASE_URL, and a pg_dump that suits that server.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Deployment, projected, providePostgres, Tenant } from '@tenure/platform/testing';
import { ApiClient } from '../../apps/cli/src/client/api-client';
import { loadSample } from '../../apps/cli/src/demo/load-sample';
import { provisionedTenant } from './provisioned-tenant';
import { promisesOf } from './promises';

const folder = `test/upgrade/releases/${process.argv[2]}`;
const keep = (name, text) => writeFileSync(`${folder}/${name}.gz`, gzipSync(text, { level: 9 }));
const described = (name) => JSON.parse(readFileSync(`docs/reference/${name}.json`, 'utf8'));
mkdirSync(folder, { recursive: true });
keep('promises.json', JSON.stringify(promisesOf(described('openapi'), described('asyncapi'))));

const stack = new AsyncDisposableStack();
try {
  const deployment = await Deployment.start(stack, { postgres: await providePostgres(stack) });
  const tenant = await Tenant.provision(deployment.url);
  await loadSample(new ApiClient(tenant.url, tenant.token));
  const [stayer, erased] = [
    await tenant.user({ department: 'Sales' }, { password: 'a made-up pass phrase' }),
    await tenant.user(),
  ];
  await tenant.archive(erased);
  await tenant.post(`/users/${erased.id}/erase`);
  const provisioned = await provisionedTenant(deployment.url, stack);
  await projected(deployment.env.TENURE_DATABASE_URL);
  const people = (await tenant.all('/users')).map(({ id, email, external_id }) => ({ id, email, external_id }));
  keep(
    'expected.json',
    JSON.stringify({
      id: tenant.id,
      token: tenant.token,
      people,
      stayer,
      provisioned,
      held: await tenant.held(stayer),
      checkpoint: (await tenant.get('/audit/verify')).checkpoint,
    }),
  );
  await deployment.stop();
  keep(
    'data.sql',
    execFileSync('pg_dump', ['--no-owner', '--rows-per-insert=500', deployment.env.TENURE_DATABASE_URL], {
      maxBuffer: 2 ** 30,
    })
      .toString()
      .replace(/^\\(un)?restrict .*$|^ALTER TABLE .* SET COMPRESSION lz4;$/gm, ''),
  );
} finally {
  await stack.disposeAsync();
}
