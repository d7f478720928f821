import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { OpenAPIObject } from '@nestjs/swagger';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { CommandRunner, EventStore, Journal, Keyring } from '@tenure/platform/event-store';
import { describeApi, httpAdapter } from '@tenure/platform/http';
import { Settings } from '@tenure/platform/runtime';
import { Health } from './health';
import { HealthController } from './health.controller';
import type { Service } from './service';

@Module({})
class Described {}

/** The OpenAPI document, without starting anything. */
export async function describeService({ modules }: Service): Promise<OpenAPIObject> {
  const module = {
    module: Described,
    imports: modules,
    controllers: [HealthController],
    global: true,
    providers: SHARED.map((provide) => ({ provide, useValue: null })),
    exports: SHARED,
  };
  return describeApi(
    await NestFactory.create({ ...module, providers: [...module.providers, Health] }, httpAdapter(), {
      preview: true,
      logger: false,
      abortOnError: false,
    }),
  );
}

const SHARED = [Settings, Database, EventStore, Journal, Keyring, CommandRunner, Bus];
