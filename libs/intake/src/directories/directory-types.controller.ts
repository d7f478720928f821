import { Controller, Query } from '@nestjs/common';
import { pageOf, type Page } from '@tenure/platform/database';
import { Endpoint, jsonSchemaOf, PageQuery, schema } from '@tenure/platform/http';
import { DIRECTORY_TYPES } from './directory-types';

const returns = schema.page(schema.object({ provider: schema.text, config: schema.json, credentials: schema.json }));

@Controller('directory-types')
export class DirectoryTypesController {
  @Endpoint('GET /', {
    needs: 'tenant:read',
    summary: 'List the kinds of directory, with JSON Schemas of their settings',
    returns,
  })
  list(@Query() query: PageQuery): Page<object> {
    return pageOf(
      Object.entries(DIRECTORY_TYPES).map(([provider, { config, credentials }]) => ({
        provider,
        config: jsonSchemaOf(config),
        credentials: jsonSchemaOf(credentials),
      })),
      query,
    );
  }
}
