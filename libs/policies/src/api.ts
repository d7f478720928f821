import { Module } from '@nestjs/common';
import { PoliciesController } from './birthright/policies.controller';
import { ApplicationsController } from './catalogue/applications.controller';
import { EntitlementsController } from './catalogue/entitlements.controller';
import { RulesModule } from './tenant-rules/tenant-rules';

@Module({ imports: [RulesModule], controllers: [ApplicationsController, EntitlementsController, PoliciesController] })
export class PoliciesApi {}
