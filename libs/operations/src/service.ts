import { Global, Module } from '@nestjs/common';
import { BrakeSteps } from './brake/brake-steps';
import { Operations } from './operations/operation-kind';
import { OperationRunner } from './operations/operation-runner';
import { OperationHandlers } from './operations/operation.handlers';

/** Runs beside the `Decider`. Global, so that each kind of operation can register while it imports the contract alone. */
@Global()
@Module({
  controllers: [OperationHandlers],
  providers: [BrakeSteps, { provide: Operations, useClass: OperationRunner }],
  exports: [Operations],
})
export class OperationsService {}
