import { Module } from '@nestjs/common';
import { HrTopicsConsumer } from './hr-events/hr-topics-consumer';
import { ImportParts } from './imports/import-parts';
import { ImportSteps } from './imports/import-steps';
import { ImportHandlers } from './imports/import.handlers';

@Module({ controllers: [ImportHandlers], providers: [HrTopicsConsumer, ImportParts, ImportSteps] })
export class IntakeService {}
