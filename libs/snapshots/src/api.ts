import { Module } from '@nestjs/common';
import { AccessSnapshotsController } from './access-snapshots/access-snapshots.controller';
import { AuditController } from './audit/audit.controller';
import { Verifier } from './audit/verifier';
import { EvidenceController } from './evidence/evidence.controller';
import { SinksController } from './siem/sinks.controller';

@Module({
  controllers: [AccessSnapshotsController, AuditController, EvidenceController, SinksController],
  providers: [Verifier],
})
export class SnapshotsApi {}
