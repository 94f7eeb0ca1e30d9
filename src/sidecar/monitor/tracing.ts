// Loaded only when tracing is switched on, so that it costs nothing otherwise.

import { ROOT_CONTEXT, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { OtlpProtocol } from '../../settings/settings.ts';
import type { Tracing } from './monitor.ts';

const EXPORTERS = {
  'http/protobuf': () => import('@opentelemetry/exporter-trace-otlp-proto'),
  'http/json': () => import('@opentelemetry/exporter-trace-otlp-http'),
  grpc: () => import('@opentelemetry/exporter-trace-otlp-grpc'),
};

/** The SDK reads the endpoint, headers, sampler and resource from the standard `OTEL_*` variables itself. */
export async function startTracing(protocol: OtlpProtocol, version: string): Promise<Tracing> {
  const { OTLPTraceExporter } = await EXPORTERS[protocol]();
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': 'tollgate', 'service.version': version }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  const tracer = provider.getTracer('tollgate', version);
  const propagator = new W3CTraceContextPropagator();

  return {
    record(name, { started, metadata }, facts, failed, headers) {
      const get = (_: unknown, key: string) => metadata?.get(key)[0]?.toString() || headers?.get(key);
      const parent = propagator.extract(ROOT_CONTEXT, undefined, { get, keys: () => [] });
      const attributes = Object.fromEntries(Object.entries(facts).map(([key, value]) => [`tollgate.${key}`, value]));
      const span = tracer.startSpan(name, { kind: SpanKind.SERVER, startTime: started, attributes }, parent);
      if (failed) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end(performance.now());
    },
    // Spans that cannot be delivered must not turn a clean stop into a failed one.
    stop: () => provider.shutdown().catch(() => {}),
  };
}
