import { Settings } from '@tenure/platform/runtime';
import { MASTER_KEY } from '@tenure/platform/testing';
import { SERVICE_NAMES } from '../../apps/cli/src/services';
import { compose, composeContainers, image } from './containers';
import { kustomize } from './kustomize';

const COMMANDS = [['migrate'], ...SERVICE_NAMES.map((name) => ['serve', name])];

const selects = ({ matchLabels }, { spec }) =>
  Object.entries(matchLabels).every(([name, value]) => spec.template.metadata.labels[name] === value);

it('the image runs the command that the tests run, and not as root', () => {
  expect(image).toMatchObject({ user: '1000:1000', entrypoint: ['node', 'bin/tenure.js'] });
});

describe('the compose file', () => {
  const secrets = { POSTGRES_PASSWORD: 'made-up', TENURE_MASTER_KEY: MASTER_KEY };

  it('runs the migration and every service', () => {
    expect(composeContainers(secrets).map(({ args }) => args)).toEqual(expect.arrayContaining(COMMANDS));
  });

  it('names EventStoreDB only in its profile', () => {
    const stores = (more) =>
      new Set(composeContainers({ ...secrets, ...more }).map(({ env }) => new Settings(env).eventStoreUrl));
    expect(stores({})).toEqual(new Set([null]));
    expect(stores({ COMPOSE_PROFILES: compose.services.eventstoredb.profiles[0] })).toEqual(
      new Set(['esdb://eventstoredb:2113?tls=false']),
    );
  });
});

describe.each(['k8s/base', 'k8s/overlays/production'])('%s', (directory) => {
  let objects;
  const all = (kind) => objects.filter((object) => object.kind === kind);
  beforeAll(async () => {
    objects = await kustomize(directory);
  });

  it("matches Kubernetes's schemas", async () => {
    for (const object of objects) {
      const models = await import(`kubernetes-models/${object.apiVersion}/${object.kind}`);
      expect(() => new models[object.kind](object).validate()).not.toThrow();
    }
  });

  it('runs the migration and every service, confined, and holds no secret', () => {
    const pods = [...all('Job'), ...all('Deployment')].map(({ spec }) => spec.template.spec);
    expect(pods.map(({ containers }) => containers[0].args)).toEqual(expect.arrayContaining(COMMANDS));
    for (const pod of pods) {
      expect(pod).toMatchObject({
        securityContext: { runAsNonRoot: true },
        containers: [{ securityContext: { readOnlyRootFilesystem: true }, resources: { requests: {}, limits: {} } }],
      });
      expect(pod.containers[0]).not.toHaveProperty('command');
      expect(pod.containers[0].env.filter(({ valueFrom }) => !valueFrom?.secretKeyRef)).toEqual([]);
    }
    expect(all('Secret')).toEqual([]);
  });

  it('probes the port that the image opens', () => {
    for (const { spec } of all('Deployment')) {
      const [{ ports, startupProbe, livenessProbe, readinessProbe }] = spec.template.spec.containers;
      expect(ports).toContainEqual({ name: 'metrics', containerPort: Number(image.env.TENURE_METRICS_PORT) });
      expect([startupProbe, livenessProbe, readinessProbe].map(({ httpGet }) => httpGet)).toEqual(
        ['live', 'live', 'ready'].map((name) => ({ path: `/health/${name}`, port: 'metrics' })),
      );
    }
  });

  it('puts every pod under a network policy, and only the gateway behind the service', () => {
    const { podSelector } = all('NetworkPolicy').find(({ metadata }) => metadata.name === 'tenure').spec;
    expect([...all('Job'), ...all('Deployment')].filter((each) => !selects(podSelector, each))).toEqual([]);
    const served = all('Deployment').filter((each) => selects({ matchLabels: all('Service')[0].spec.selector }, each));
    expect(served).toMatchObject([{ metadata: { name: 'tenure-gateway' } }]);
  });

  if (directory.endsWith('production')) {
    it('gives each service a disruption budget, and either two replicas or an autoscaler', () => {
      for (const deployment of all('Deployment')) {
        expect(all('PodDisruptionBudget').filter(({ spec }) => selects(spec.selector, deployment))).toHaveLength(1);
        const scaler = all('HorizontalPodAutoscaler').find(
          ({ spec }) => spec.scaleTargetRef.name === deployment.metadata.name,
        );
        expect([deployment.spec.replicas, scaler?.spec.minReplicas].filter(Boolean)).toEqual([2]);
      }
    });
  }
});
