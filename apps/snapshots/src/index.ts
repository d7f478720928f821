import type { Service } from '@tenure/platform/host';
import { snapshotsProjections } from '@tenure/snapshots/service';

export const snapshots: Service = { modules: [], projections: snapshotsProjections };
