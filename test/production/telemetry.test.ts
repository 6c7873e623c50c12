import { metrics, SpanStatusCode, trace } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { expect, onTestFinished, test } from 'vitest';
import { MemoryEnrollmentStore } from '../../src';
import { startApp } from '../support/app';

class Reader extends MetricReader {
  protected async onShutdown() {}
  protected async onForceFlush() {}
}

function startTelemetry() {
  const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
  trace.setGlobalTracerProvider(
    new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
  );
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => {
    trace.disable();
    metrics.disable();
  });
  return {
    spans: () =>
      exporter
        .getFinishedSpans()
        .map(({ name, attributes, status, events }) => ({ name, attributes, status, events })),
    async points() {
      const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
      return all.flatMap(({ descriptor: { name }, dataPoints }) =>
        dataPoints.map(({ attributes, value }) => ({ name, attributes, value })),
      );
    },
  };
}

test('a login shows as spans for VIP and the stores, and in the metrics', async () => {
  const app = await startApp();
  const token = await app.giveToken('alice');
  const telemetry = startTelemetry();
  const browser = app.browser();
  await browser.password('alice');
  await browser.verify('000000');
  await browser.verify(token.code());

  expect(new Set(telemetry.spans().map(({ name }) => name))).toEqual(
    new Set(['VIP Validate', 'vip.store challenges', 'vip.store enrollments', 'vip.store sessions']),
  );
  const points = await telemetry.points();
  for (const event of ['challenge_opened', 'code_rejected', 'login']) {
    expect(points).toContainEqual({
      name: 'vip.events',
      attributes: expect.objectContaining({ 'vip.event': event }),
      value: 1,
    });
  }
  expect(points).toContainEqual({
    name: 'vip.client.calls',
    attributes: { 'vip.operation': 'Validate' },
    value: 1,
  });
  expect(points.map(({ name }) => name)).toContain('vip.client.duration');
});

test("a store's failure marks its span, without the driver's message", async () => {
  const enrollments = new MemoryEnrollmentStore();
  const app = await startApp({ enrollments });
  const telemetry = startTelemetry();
  enrollments.get = () =>
    Promise.reject(Object.assign(new Error('near 12025550100'), { code: 'ECONNRESET' }));
  expect((await app.browser().password('alice')).status).toBe(503);

  expect(telemetry.spans()).toContainEqual({
    name: 'vip.store enrollments',
    attributes: { 'error.type': 'ECONNRESET' },
    status: { code: SpanStatusCode.ERROR },
    events: [],
  });
  expect(await telemetry.points()).toContainEqual({
    name: 'vip.events',
    attributes: { 'vip.event': 'outage' },
    value: 1,
  });
});

test('no span or metric holds a code, a credential, an address, a user or a transaction', async () => {
  const telemetry = startTelemetry();
  const mailed: string[] = [];
  const app = await startApp({
    email: { send: ({ code }) => mailed.push(code) },
    routes: ({ app, vip }) =>
      app.post(
        '/transfer',
        vip.confirm(() => ({ To: 'Acme' })),
        (_req, res) => void res.json({}),
      ),
  });
  const token = app.sim.addToken();
  const codes = [token.code(), token.code(), '987654'];
  const browser = app.browser();
  const post = async (path: string, body: object, status = 200) => {
    const reply = await browser.post(path, body);
    expect(reply.status, path).toBe(status);
    return reply.body;
  };

  await browser.password('alice');
  const { recoveryCodes } = await post('/vip/enroll/token', { credentialId: token.id, code: codes[0] });
  await post('/vip/enroll/sms', { phone: '+12025550100' });
  const { factor } = await post('/vip/enroll/confirm', { code: app.lastCode() });
  await post('/vip/enroll/email', { email: 'alice@example.com' });
  await post('/vip/enroll/confirm', { code: mailed[0] });
  const { location } = await post('/transfer', {}, 403);
  await post(`${location}/send`, { factor: factor.id });
  await post(`${location}/verify`, { code: app.lastCode() });
  await post('/logout', {});
  await browser.password('alice');
  await post('/vip/verify', { code: codes[2] }, 422);
  app.sim.fail('4e01', { detail: `Bad OTP ${codes[1]} for 12025550100`, times: 1 });
  await post('/vip/verify', { code: codes[1] }, 503);
  await post('/vip/recover', { code: recoveryCodes[0] });

  // Request ids are random hex, in which a code can turn up by chance.
  const exported = JSON.stringify(
    [telemetry.spans(), (await telemetry.points()).map(({ name, attributes }) => [name, attributes])],
    (key, value) => (key === 'vip.request_id' ? value.replace(/^NODEVIP[\da-f]{32}$/, '') : value),
  );
  const texted = app.sim.inbox.map(({ code }) => code);
  expect(exported).toContain('VIP VerifyTxnOTP');
  for (const secret of [
    ...codes,
    ...mailed,
    ...texted,
    recoveryCodes[0],
    token.id,
    '2025550100',
    'alice',
    'Acme',
  ]) {
    expect(exported).not.toContain(secret);
  }
});
