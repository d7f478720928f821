import { Module } from '@nestjs/common';
import { OutboundModule } from '@tenure/platform/outbound';
import { RulesModule } from '@tenure/policies/contract';
import { OpenerModule } from '@tenure/provisioning/contract';
import { DeadLetters } from './dead-letters/dead-letters';
import { DirectoryReader } from './directories/directory-reader';
import { DirectoryScheduler } from './directories/directory-scheduler';
import { HrTopicsConsumer } from './hr-events/hr-topics-consumer';
import { ImportHandlers } from './imports/import.handlers';
import { ReadingSteps } from './readings/reading-steps';
import { StagedRows } from './readings/staged-rows';
import { ScimMappingSteps } from './scim/mapping-changes/mapping-change-steps';

@Module({
  imports: [RulesModule],
  controllers: [ImportHandlers],
  providers: [DeadLetters, HrTopicsConsumer, StagedRows, ReadingSteps, ScimMappingSteps],
})
export class IntakeService {}

/** For the provisioning service, which makes all outbound connections. */
@Module({
  imports: [OutboundModule, OpenerModule],
  controllers: [DirectoryScheduler],
  providers: [DirectoryReader, StagedRows],
})
export class DirectoryService {}
