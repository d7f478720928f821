// Writes the descriptions of the API, the topics and the configuration file into the docs.
import 'reflect-metadata';
import { writeFileSync } from 'node:fs';
import { gateway } from '@tenure/apps/gateway';
import { describeService } from '@tenure/platform/host';

import { configurationSchema } from '../apps/cli/src/configuration/configuration';
import { ASYNC_API } from './asyncapi';

const documents = {
  openapi: await describeService(gateway),
  asyncapi: ASYNC_API,
  'configuration.schema': configurationSchema(),
};
for (const [name, document] of Object.entries(documents))
  writeFileSync(`docs/reference/${name}.json`, `${JSON.stringify(document, null, 1)}\n`);
