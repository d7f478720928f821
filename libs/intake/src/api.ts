import { Module } from '@nestjs/common';
import { HrEventsController } from './hr-events/hr-events.controller';
import { ImportParts } from './imports/import-parts';
import { ImportStager } from './imports/import-stager';
import { ImportsController } from './imports/imports.controller';

import { StripeWebhooks } from './stripe/stripe-webhooks';
import { StripeController } from './stripe/stripe.controller';

@Module({
  controllers: [HrEventsController, ImportsController, StripeController],
  providers: [ImportParts, ImportStager, StripeWebhooks],
})
export class IntakeApi {}
