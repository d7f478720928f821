import { buffer } from 'node:stream/consumers';
import { All, Controller, Req, Res, SetMetadata, UseFilters } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import {
  bodyOf,
  parseJson,
  publicUrlOf,
  REQUIREMENT,
  TakesBytes,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { answerOf, Settings } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { scimError, ScimErrorFilter, sendScim } from './protocol/scim-errors';
import { ScimRouter } from './scim-router';

const DEEPEST = 32;

function isTooDeep(value: unknown, depth: number): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    (depth === DEEPEST || Object.values(value).some((inner) => isTooDeep(inner, depth + 1)))
  );
}

async function jsonOf(request: CallerRequest): Promise<unknown> {
  const bytes = await buffer(bodyOf(request));
  if (bytes.length === 0) return undefined;
  const answer = await answerOf(() => Promise.resolve(parseJson(bytes, 'body')));
  if ('refusal' in answer) throw scimError('invalidSyntax', answer.refusal.message);
  if (isTooDeep(answer.result, 0)) throw scimError('invalidSyntax', 'The body is nested too deeply.');
  return answer.result;
}

/** SCIM describes itself, under /Schemas, so it is left out of the OpenAPI document. */
@Controller('scim/v2')
@ApiExcludeController()
@UseFilters(new ScimErrorFilter())
export class ScimController {
  constructor(
    private readonly router: ScimRouter,
    private readonly settings: Settings,
  ) {}

  @All('*')
  @SetMetadata(REQUIREMENT, 'scim')
  @TakesBytes()
  async handle(
    @Who() { tenantId, actor }: Caller,
    @Req() request: CallerRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { method, headers, params, query } = request;
    const answer = await this.router.handle({
      context: { tenantId, actor, requestId: null },
      base: `${publicUrlOf(this.settings, request)}/scim/v2`,
      method: method === 'HEAD' ? 'GET' : method,
      path: (params as { '*': string })['*'].split('/').filter(Boolean),
      query: { ...(query as Attributes) },
      body: await jsonOf(request),
      ifMatch: headers['if-match'],
      ifNoneMatch: headers['if-none-match'],
    });
    sendScim(reply, answer);
  }
}
