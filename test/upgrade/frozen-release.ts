import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { createDatabase, Deployment, query } from '@tenure/platform/testing';
import { postgres } from '../servers';
import { restoreTarget } from './provisioned-tenant';

export function frozen(release, name) {
  return gunzipSync(readFileSync(`test/upgrade/releases/${release}/${name}.gz`)).toString();
}

/** Today's Tenure on a release's data, beside the target that its connector names. Only one can be open at a time. */
export async function openRelease(release, stack) {
  const expected = JSON.parse(frozen(release, 'expected.json'));
  const target = expected.provisioned && (await restoreTarget(expected.provisioned, stack));
  const TENURE_DATABASE_URL = await createDatabase(postgres, stack);
  await query(TENURE_DATABASE_URL, frozen(release, 'data.sql'));
  const deployment = await Deployment.start(stack, { postgres, env: { TENURE_DATABASE_URL } });
  return { deployment, expected, target };
}
