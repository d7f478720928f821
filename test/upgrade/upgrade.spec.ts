import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import Ajv from 'ajv';
import { createDatabase, Deployment, eventually, query, Tenant, tenure } from '@tenure/platform/testing';
import { configurationSchema } from '../../apps/cli/src/configuration/configuration';
import { ASYNC_API } from '../../tools/asyncapi';
import { postgres, suiteStack } from '../servers';
import { breaksBetween, promisesOf } from './promises';

const stack = suiteStack();
const described = (name) => JSON.parse(readFileSync(`docs/reference/${name}.json`, 'utf8'));
const today = promisesOf(described('openapi'), described('asyncapi'));

it('has up-to-date descriptions, and an AsyncAPI document that its specification accepts', () => {
  expect([described('asyncapi'), described('configuration.schema')]).toEqual([ASYNC_API, configurationSchema()]);
  const { definitions, ...specification } = createRequire(import.meta.url)(
    '@asyncapi/specs/schemas/3.0.0-without-$id.json',
  );
  const check = new Ajv({
    strict: false,
    logger: false,
    validateFormats: false,
    validateSchema: false,
    unicodeRegExp: false,
  }).compile({ ...specification, definitions });
  expect([check(ASYNC_API), check.errors]).toEqual([true, null]);
});

it.each([
  ['a route goes', 1, (openapi) => delete openapi.paths['/users'].post],
  ['an input becomes required', 1, (openapi) => openapi.components.schemas.NewUser.required.push('display_name')],
  ['a limit tightens', 1, (openapi) => openapi.components.schemas.NewUser.properties.display_name.maxLength--],
  [
    "a command's field goes",
    1,
    (_, asyncapi) => delete asyncapi.channels['provisioning-commands'].messages.record.payload.properties.added,
  ],
  ['a limit loosens', 0, (openapi) => openapi.components.schemas.NewUser.properties.display_name.maxLength++],
  [
    'an optional input comes',
    0,
    (openapi) => (openapi.components.schemas.NewUser.properties.title = { type: 'string', maxLength: 9 }),
  ],
])('knows whether it breaks a client when %s', (_, breaks, change) => {
  const documents = [described('openapi'), described('asyncapi')];
  change(...documents);
  expect(Math.sign(breaksBetween(today, promisesOf(...documents)).length)).toBe(breaks);
});

describe.each(readdirSync('test/upgrade/releases'))('since release %s', (release) => {
  const frozen = (name) => gunzipSync(readFileSync(`test/upgrade/releases/${release}/${name}.gz`)).toString();

  it('breaks no client', () => {
    expect(breaksBetween(JSON.parse(frozen('promises.json')), today)).toEqual([]);
  });

  it('opens its data whole, rebuilds it, and goes on', async () => {
    const { id, token, people, stayer, held, checkpoint } = JSON.parse(frozen('expected.json'));
    const TENURE_DATABASE_URL = await createDatabase(postgres, stack);
    await query(TENURE_DATABASE_URL, frozen('data.sql'));
    const deployment = await Deployment.start(stack, { postgres, env: { TENURE_DATABASE_URL } });
    stack.defer(() => deployment.stop());
    const tenant = Object.assign(new Tenant(deployment.url, token), { id });
    const check = async () => {
      expect([
        await tenant.all('/users'),
        await tenant.held(stayer),
        await tenant.total('/users?state=erased'),
      ]).toMatchObject([people, held, 1]);
      expect(await tenant.get(`/audit/verify?checkpoint=${checkpoint}`)).toMatchObject({ valid: true });
    };
    await check();
    expect((await tenure(['rebuild'], deployment.env)).stderr).toBe('');
    await check();
    await tenant.signIn(stayer, 'a made-up pass phrase');
    await tenant.become(stayer, 'deactivated');
    await eventually(async () => expect(await tenant.commanded(stayer)).toEqual([]));
  });
});
