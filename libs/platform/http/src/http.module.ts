import { Module } from '@nestjs/common';
import { IdempotencyKeys } from './idempotency/idempotency-keys';
import { IdempotencyInterceptor } from './idempotency/idempotency.interceptor';

@Module({ providers: [IdempotencyKeys, IdempotencyInterceptor] })
export class HttpModule {}
