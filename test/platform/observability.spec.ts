import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { Deployment, Tenant } from '@tenure/platform/testing';
import { postgres, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { StandIn } from '../systems/stand-in';

const stack = suiteStack();

it('has one trace from an HR event to the call at the target, metrics for its alert rules, and no personal value in either or in the log', async () => {
  const [collector, target] = [
    await Object.assign(new StandIn(), { answer: () => [200, {}] }).start(stack),
    await new ScimService().start(stack),
  ];
  const deployment = await Deployment.start(stack, {
    postgres,
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, TENURE_LOG_LEVEL: 'debug' },
  });
  const tenant = await Tenant.provision(deployment.url);
  await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
  await tenant.connect('app', target);
  const traceId = randomBytes(16).toString('hex');
  const events = [
    {
      id: '1',
      source: 'hr',
      type: 'joiner',
      person_id: '1',
      attributes: { department: 'Sales', email: 'quillfeather@example.com' },
    },
  ];
  await tenant.call('POST', '/hr-events', { events }, { traceparent: `00-${traceId}-00000000000000aa-01` });
  const user = await tenant.person('1');
  await tenant.delivered(user);
  expect(target.calls.at(-1).headers.traceparent).toContain(traceId);
  await tenant.become(user, 'deactivated');
  await tenant.verified(user);

  const metrics = await tenant.get('/metrics');
  const used = parse(readFileSync('docs/reference/alerts.yml', 'utf8')).groups[0].rules.map(
    ({ expr }) => /tenure_\w+/.exec(expr)[0],
  );
  expect(used.filter((name) => !new RegExp(`^${name}[ {]`, 'm').test(metrics))).toEqual([
    'tenure_consumer_lag_records',
  ]);

  // The last spans are sent as it stops.
  const running = deployment.processes.get('all');
  expect(await running.stop('SIGTERM')).toBe(0);
  const spans = collector.calls
    .flatMap(({ body }) => body.resourceSpans[0].scopeSpans[0].spans)
    .filter((span) => span.traceId === traceId);
  const pathTo = (span) =>
    span ? [...pathTo(spans.find(({ spanId }) => spanId === span.parentSpanId)), span.name] : [];
  expect(pathTo(spans.find(({ name }) => name === 'POST'))).toEqual([
    'decide hr-event',
    'command accounts',
    'deliver scim',
    'POST',
  ]);
  expect(metrics + running.stderr + JSON.stringify(collector.calls)).not.toMatch(/quillfeather|made-up-scim-token/);
});
