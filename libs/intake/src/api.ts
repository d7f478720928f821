import { Module } from '@nestjs/common';
import { HrEventsController } from './hr-events/hr-events.controller';
import { ImportParts } from './imports/import-parts';
import { ImportStager } from './imports/import-stager';
import { ImportsController } from './imports/imports.controller';

@Module({ controllers: [HrEventsController, ImportsController], providers: [ImportParts, ImportStager] })
export class IntakeApi {}
