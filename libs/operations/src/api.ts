import { Module } from '@nestjs/common';
import { AlertsController } from './alerts/alerts.controller';
import { OperationsController } from './operations/operations.controller';

@Module({ controllers: [OperationsController, AlertsController] })
export class OperationsApi {}
