import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { OutboundModule } from '@tenure/platform/outbound';
import { snapshotsProjection } from './access-snapshots/access-snapshots.projection';
import { auditProjection } from './audit/audit-entries';
import { Exporter } from './siem/exporter';
import { auditSinks } from './siem/sink';

@Module({ imports: [OutboundModule], providers: [Exporter] })
export class SnapshotsService {}

export const snapshotsProjections: Projection[] = [snapshotsProjection, auditProjection, auditSinks.projection];
