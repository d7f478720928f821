// Writes the API's description into the docs.
import 'reflect-metadata';
import { writeFileSync } from 'node:fs';
import { gateway } from '@tenure/apps/gateway';
import { describeService } from '@tenure/platform/host';

writeFileSync('docs/reference/openapi.json', `${JSON.stringify(await describeService(gateway), null, 1)}\n`);
