import type { Projection } from '@tenure/platform/event-store';
import { snapshotsProjection } from './access-snapshots/access-snapshots.projection';

export const snapshotsProjections: Projection[] = [snapshotsProjection];
