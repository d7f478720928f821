import { Global, Module } from '@nestjs/common';
import { StallAlerts } from './alerts/stall-alerts';
import { BrakeSteps } from './brake/brake-steps';
import { Operations } from './operations/operation-kind';
import { OperationRunner } from './operations/operation-runner';
import { OperationHandlers } from './operations/operation.handlers';

/** Runs beside the `Decider`. Global, so that each kind of operation can register while it imports the contract alone. */
@Global()
@Module({
  controllers: [OperationHandlers],
  providers: [StallAlerts, BrakeSteps, { provide: Operations, useClass: OperationRunner }],
  exports: [Operations],
})
export class OperationsService {}
