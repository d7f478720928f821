import type { Service } from '@tenure/platform/host';
import { snapshotsProjections, SnapshotsService } from '@tenure/snapshots/service';

export const snapshots: Service = { modules: [SnapshotsService], projections: snapshotsProjections };

export { isSignedBy, type SignedPack } from '@tenure/snapshots/contract';
