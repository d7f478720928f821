import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { PolicyHandlers } from './birthright/policy.handlers';
import { birthrightPolicies } from './birthright/policy.resource';
import { CatalogueHandlers } from './catalogue/catalogue.handlers';
import { applications, entitlements } from './catalogue/catalogue.resources';

import { StateMachineHandlers } from './state-machines/state-machine.handlers';
import { lifecycleConfigs } from './state-machines/state-machine.resource';

@Module({ controllers: [CatalogueHandlers, PolicyHandlers, StateMachineHandlers] })
export class PoliciesService {}

export const policiesProjections: Projection[] = [
  applications.projection,
  entitlements.projection,
  birthrightPolicies.projection,
  lifecycleConfigs.projection,
];
