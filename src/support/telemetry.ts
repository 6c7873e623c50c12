import type * as OpenTelemetry from '@opentelemetry/api';

/** Attributes leave the process: never put a code, a phone number or a user's text in one. */
export type Attributes = Record<string, string | number | boolean | undefined>;

interface Instruments {
  meter: OpenTelemetry.Meter;
  counters: Map<string, OpenTelemetry.Counter>;
  histograms: Map<string, OpenTelemetry.Histogram>;
  gauges: Map<string, OpenTelemetry.ObservableGauge>;
}

const SCOPE = 'passport-symantec-vip';
const SECONDS_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** Every 1.x copy of the API keeps the app's providers here, so the API is loaded only if the app has a provider. */
const REGISTRY = Symbol.for('opentelemetry.js.api.1');

const instrumentsByProvider = new WeakMap<OpenTelemetry.MeterProvider, Instruments>();
const gaugeReaders = new Map<string, () => number | undefined>();
let api: typeof OpenTelemetry | null | undefined;

function apiFor(signal: 'trace' | 'metrics'): typeof OpenTelemetry | null {
  const registry = (globalThis as { [REGISTRY]?: Record<string, unknown> })[REGISTRY];
  if (!registry?.[signal]) return null;
  if (api === undefined) {
    try {
      api = require('@opentelemetry/api') as typeof OpenTelemetry;
    } catch {
      api = null;
    }
  }
  return api;
}

function cached<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

function currentInstruments(): Instruments | undefined {
  const provider = apiFor('metrics')?.metrics.getMeterProvider();
  if (!provider) return undefined;
  const instruments = cached<OpenTelemetry.MeterProvider, Instruments>(
    instrumentsByProvider,
    provider,
    () => ({
      meter: provider.getMeter(SCOPE),
      counters: new Map(),
      histograms: new Map(),
      gauges: new Map(),
    }),
  );
  // An app may register its provider after it has made its client.
  if (instruments.gauges.size < gaugeReaders.size) addGauges(instruments);
  return instruments;
}

function addGauges({ meter, gauges }: Instruments): void {
  for (const [name, read] of gaugeReaders) {
    cached(gauges, name, () => {
      const added = meter.createObservableGauge(name);
      added.addCallback((result) => {
        const value = read();
        if (value !== undefined) result.observe(value);
      });
      return added;
    });
  }
}

/** Has the app's meter provider call `read` whenever it collects. `undefined` means that there is nothing to report. */
export function gauge(name: string, read: () => number | undefined): void {
  gaugeReaders.set(name, read);
  currentInstruments();
}

/** An error's code or class. Its message stays out of traces, since we did not write every message. */
export function errorType(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown';
  return 'code' in error && typeof error.code === 'string' ? error.code : error.name;
}

/** Runs `work` in a span, if the app has a tracer provider. A rejection fails the span, unless it `isExpected`. */
export function traced<T>(
  name: string,
  attributes: Attributes,
  work: () => Promise<T>,
  isExpected?: (error: unknown) => boolean,
): Promise<T> {
  const otel = apiFor('trace');
  if (!otel) return work();
  return otel.trace.getTracer(SCOPE).startActiveSpan(name, { attributes }, async (span) => {
    try {
      return await work();
    } catch (error) {
      if (isExpected?.(error)) throw error;
      span.setAttribute('error.type', errorType(error));
      span.setStatus({ code: otel.SpanStatusCode.ERROR });
      throw error;
    } finally {
      span.end();
    }
  });
}

/** Adds one to a counter, if the app has a meter provider. */
export function count(name: string, attributes: Attributes): void {
  const instruments = currentInstruments();
  if (!instruments) return;
  cached(instruments.counters, name, () => instruments.meter.createCounter(name)).add(1, attributes);
}

/** Records a duration in a histogram, if the app has a meter provider. */
export function recordSeconds(name: string, seconds: number, attributes: Attributes): void {
  const instruments = currentInstruments();
  if (!instruments) return;
  cached(instruments.histograms, name, () =>
    instruments.meter.createHistogram(name, {
      unit: 's',
      advice: { explicitBucketBoundaries: SECONDS_BUCKETS },
    }),
  ).record(seconds, attributes);
}
