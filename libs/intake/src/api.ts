import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { DeadLetters } from './dead-letters/dead-letters';
import { DeadLettersController } from './dead-letters/dead-letters.controller';
import { DirectoriesController } from './directories/directories.controller';
import { DirectoryTypesController } from './directories/directory-types.controller';
import { directories } from './directories/directory.resource';
import { forgottenInIntake } from './forget';
import { HrEventsController } from './hr-events/hr-events.controller';
import { fileMappings } from './imports/file-mappings';
import { ImportStager } from './imports/import-stager';
import { ImportsController } from './imports/imports.controller';
import { StagedRows } from './readings/staged-rows';
import { ScimGroups } from './scim/resources/scim-groups';
import { ScimUsers } from './scim/resources/scim-users';
import { scimMappings } from './scim/resources/user-mapping';
import { ScimMappingController } from './scim/scim-mapping.controller';
import { ScimRouter } from './scim/scim-router';
import { ScimController } from './scim/scim.controller';
import { StripeWebhooks } from './stripe/stripe-webhooks';
import { StripeController } from './stripe/stripe.controller';
import { WaitingBatchesController } from './waiting-batches/waiting-batches.controller';

@Module({
  controllers: [
    HrEventsController,
    ImportsController,
    StripeController,
    DirectoriesController,
    ScimController,
    ScimMappingController,
    DeadLettersController,
    WaitingBatchesController,
    DirectoryTypesController,
  ],
  providers: [DeadLetters, StagedRows, ImportStager, StripeWebhooks, ScimUsers, ScimGroups, ScimRouter],
})
export class IntakeApi {}

export const intakeProjections: Projection[] = [
  fileMappings.projection,
  scimMappings.projection,
  directories.projection,
  forgottenInIntake,
];
