import assert from 'node:assert/strict';
import { request } from 'undici';
import { createDatabase } from '@tenure/platform/testing';
import { Keycloak } from '../systems/keycloak';
import { commanded, company, joiners, roster } from './joiners';
import { rateOf, timed } from './measure';

const CLIENTS = 16;
const GROUPS = Array.from({ length: 8 }, (_, n) => `group-${n}`);
const [WARM_UP, MEASURED, FILE] = [4000, 3000, 10_000];

/** Lighter than fetch, since the client shares the cores with what it measures. */
async function post({ url, token }, path, body) {
  const response = await request(url + path, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
    headersTimeout: 0,
  });
  const text = await response.body.text();
  assert.ok(response.statusCode < 300, text);
}

async function warmedRate(create) {
  await rateOf(CLIENTS, WARM_UP, create);
  return rateOf(CLIENTS, MEASURED, (n) => create(WARM_UP + n));
}

/** People a second, one by one and from a file. Its import is one transaction, which has to end within five minutes, so it gets the file in parts. */
export async function keycloakRates(postgres, stack) {
  const { hostname, port, pathname, username, password } = new URL(await createDatabase(postgres, stack));
  const { admin } = await new Keycloak().start(stack, [
    '--db=postgres',
    `--db-url=jdbc:postgresql://${hostname}:${port}${pathname}`,
    `--db-username=${username}`,
    `--db-password=${password}`,
    '--log-level=warn',
  ]);
  for (const name of GROUPS) await admin.post('/groups', { name });
  const userOf = ({ attributes: { email, display_name } }) => ({
    username: email,
    email,
    firstName: display_name,
    enabled: true,
    groups: GROUPS,
  });
  const single = await warmedRate((n) => post(admin, '/users', userOf(joiners(1, n)[0])));
  const file = await rateOf(1, FILE / 500, (part) =>
    post(admin, '/partialImport', { users: joiners(500, 100_000 + 500 * part).map(userOf) }),
  );
  assert.equal(await admin.get('/users/count'), WARM_UP + MEASURED + FILE);
  return { single, file: 500 * file };
}

export async function tenureRates({ url }) {
  const tenant = await company(url);
  const single = await warmedRate((n) => {
    const { email, display_name, ...attributes } = joiners(1, n)[0].attributes;
    return post(tenant, '/users', { email, display_name, attributes });
  });
  const file = roster(FILE, 100_000);
  const took = await timed(() => tenant.import(file).then(() => commanded(tenant, WARM_UP + MEASURED + FILE)));
  return { single, file: (1000 * FILE) / took };
}
