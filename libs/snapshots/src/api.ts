import { Module } from '@nestjs/common';
import { AccessSnapshotsController } from './access-snapshots/access-snapshots.controller';

@Module({ controllers: [AccessSnapshotsController] })
export class SnapshotsApi {}
