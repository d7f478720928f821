import { AsyncLocalStorage } from 'node:async_hooks';
import { ROOT_CONTEXT, SpanStatusCode, trace, type Attributes, type Span, type Tracer } from '@opentelemetry/api';
import { log } from './log';
import type { Instant } from './time';

let tracer: Tracer | null = null;
const current = new AsyncLocalStorage<string>();

/** Nothing is traced, or loaded, unless OpenTelemetry's own setting names a collector. Answers how to flush and stop. */
export async function startTracing(service: string): Promise<() => Promise<void>> {
  if (!process.env.OTEL_EXPORTER_OTLP_ENDPOINT) return () => Promise.resolve();
  const { BasicTracerProvider, BatchSpanProcessor } = await import('@opentelemetry/sdk-trace-base');
  const { OTLPTraceExporter } = await import('@opentelemetry/exporter-trace-otlp-http');
  const { resourceFromAttributes } = await import('@opentelemetry/resources');
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ 'service.name': service }),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  tracer = provider.getTracer('tenure');
  return () => provider.shutdown().catch((err: unknown) => log.warn({ err }, 'The last spans could not be sent'));
}

function startSpan(
  name: string,
  parent: string | null | undefined,
  attributes: Attributes,
  startTime?: Instant,
): Span | undefined {
  const [, traceId, spanId = '', flags = ''] = /^00-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})$/.exec(parent ?? '') ?? [];
  const context =
    traceId === undefined
      ? ROOT_CONTEXT
      : trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true });
  return tracer?.startSpan(name, { attributes, startTime }, context);
}

function traceparentOf(span: Span): string {
  const { traceId, spanId, traceFlags } = span.spanContext();
  return `00-${traceId}-${spanId}-0${traceFlags & 1}`;
}

/**
 * A step that has just ended. Work is batched, so its W3C traceparent travels with the data rather than with the call.
 * @param attributes ids only, never a personal value
 */
export function recordSpan(
  name: string,
  parent: string | null | undefined,
  since: Instant,
  attributes: Attributes,
): string | undefined {
  const span = tracer === null ? undefined : startSpan(name, parent, attributes, since);
  span?.end();
  return span && traceparentOf(span);
}

/** @param parent that of the span around this call, unless given. Without one, the work is not traced. */
export async function inSpan<Result>(
  name: string,
  attributes: Attributes,
  work: (traceparent?: string) => Promise<Result>,
  parent = current.getStore(),
): Promise<Result> {
  const span = parent === undefined ? undefined : startSpan(name, parent, attributes);
  if (span === undefined) return work();
  try {
    return await current.run(traceparentOf(span), work, traceparentOf(span));
  } catch (error) {
    span.setStatus({ code: SpanStatusCode.ERROR });
    throw error;
  } finally {
    span.end();
  }
}
