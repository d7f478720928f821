import type { Service } from '@tenure/platform/host';

/** Loaded on demand, so that a client command starts at once and a service holds only its own code. */
const LOADERS = {
  gateway: async () => (await import('@tenure/apps/gateway')).gateway,
  policies: async () => (await import('@tenure/apps/policies')).policies,
  lifecycle: async () => (await import('@tenure/apps/lifecycle')).lifecycle,
  provisioning: async () => (await import('@tenure/apps/provisioning')).provisioning,
  snapshots: async () => (await import('@tenure/apps/snapshots')).snapshots,
  scheduling: async () => (await import('@tenure/apps/scheduling')).scheduling,
  governance: async () => (await import('@tenure/apps/governance')).governance,
} satisfies Record<string, () => Promise<Service>>;

export type ServiceName = keyof typeof LOADERS;

export const SERVICE_NAMES = Object.keys(LOADERS) as ServiceName[];

export function loadServices(names: ServiceName[] = SERVICE_NAMES): Promise<Service[]> {
  return Promise.all(names.map((name) => LOADERS[name]()));
}
