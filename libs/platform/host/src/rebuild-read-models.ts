import { Rebuilder, type Rebuilt } from '@tenure/platform/event-store';
import type { Settings } from '@tenure/platform/runtime';
import type { Service } from './service';
import { openStorage } from './storage';

export async function rebuildReadModels(
  services: Service[],
  settings: Settings,
  tenantId: string | null,
): Promise<Rebuilt[]> {
  const { database, store, journal } = await openStorage(settings);
  try {
    return await new Rebuilder(database, store, journal).rebuild(
      services.flatMap(({ projections }) => projections),
      tenantId,
    );
  } finally {
    await database.close();
  }
}
