import { readFileSync } from 'node:fs';
import { routesOf } from './routes';

/** Their defaults depend on another field or on what is stored, or no form shows them. */
const WITHOUT_ONE = [
  'POST /connectors/{id}/reconciliation/runs dry_run',
  'POST /governance/birthright-policies/{id}/impact proposed_evaluation_mode',
  'POST /governance/birthright-policies/{id}/impact proposed_status',
  'POST /governance/lifecycle-events source',
  'POST /governance/lifecycle-events/trigger source',
  'POST /governance/lifecycle/configs object_type',
  'POST /governance/lifecycle/configs/{id}/states can_sign_in',
  'POST /governance/lifecycle/scheduled object_type',
];

it('describes the default of each flag and choice that a new thing may leave out, so that forms can show it', () => {
  const routes = routesOf(JSON.parse(readFileSync('docs/reference/openapi.json', 'utf8')));
  const undescribed = routes
    .filter(({ method, needs, body }) => method === 'POST' && needs !== 'public' && body?.properties)
    .flatMap(({ name, body: { properties, required = [] } }) =>
      Object.entries(properties)
        .filter(([field, own]) => (own.type === 'boolean' || own.enum) && !own.nullable && !required.includes(field))
        .filter(([, own]) => own.default === undefined)
        .map(([field]) => `${name} ${field}`),
    );
  expect(undescribed.sort()).toEqual(WITHOUT_ONE);
});
