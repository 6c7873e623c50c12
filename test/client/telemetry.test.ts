import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { metrics, SpanStatusCode, trace } from '@opentelemetry/api';
import { AggregationTemporality, MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { expect, onTestFinished, test } from 'vitest';
import { VipClient } from '../../src';
import { startSimulator } from '../../src/simulator';
import { startApp } from '../support/app';
import { DAY } from './pki';
import { failureOf, no, startStub, userReply } from './stub';

class Reader extends MetricReader {
  protected async onShutdown() {}
  protected async onForceFlush() {}
}

async function collect(reader: Reader, prefix: string) {
  const { scopeMetrics } = (await reader.collect()).resourceMetrics;
  return scopeMetrics
    .flatMap(({ metrics }) => metrics)
    .filter(({ descriptor }) => descriptor.name.startsWith(prefix));
}

function observe() {
  const exporter = new InMemorySpanExporter();
  const reader = new Reader({ aggregationTemporalitySelector: () => AggregationTemporality.DELTA });
  trace.setGlobalTracerProvider(
    new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
  );
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => {
    trace.disable();
    metrics.disable();
  });
  return { exporter, reader };
}

test('a provider gets a span and metrics for each call, even one set up late, and no secret', async () => {
  const login = { credential: { id: '12025550100', type: 'sms' }, code: 'SECRET' } as const;
  const stub = await startStub();
  await stub.client.validate(login);

  const { exporter, reader } = observe();
  const { requestId } = await stub.client.validate(login);
  stub.answer = (request) => no(request, '49b5');
  await failureOf(stub.client.validate(login));

  const spans = exporter
    .getFinishedSpans()
    .map(({ name, attributes, status, events }) => ({ name, attributes, status, events }));
  expect(spans).toMatchObject([
    {
      name: 'VIP Validate',
      attributes: { 'vip.request_id': requestId },
      status: { code: SpanStatusCode.UNSET },
    },
    {
      name: 'VIP Validate',
      attributes: { 'error.type': 'invalid_code' },
      status: { code: SpanStatusCode.ERROR },
    },
  ]);

  const [calls, duration] = await collect(reader, 'vip.client');
  expect([calls.descriptor.name, duration.descriptor.name]).toEqual([
    'vip.client.calls',
    'vip.client.duration',
  ]);
  expect(calls.dataPoints.map(({ attributes, value }) => [attributes, value])).toEqual([
    [{ 'vip.operation': 'Validate' }, 1],
    [{ 'vip.operation': 'Validate', 'error.type': 'invalid_code', 'vip.error.kind': 'user' }, 1],
  ]);
  expect(duration.dataPoints).toHaveLength(2);
  expect(JSON.stringify([spans, calls, duration])).not.toMatch(/SECRET|12025550100/);
});

test('calls to the directory are traced too, without the code or the user id', async () => {
  const { client } = await startStub((request) => userReply(request, '6003'));
  const { exporter, reader } = observe();
  await failureOf(client.getUserInfo({ userId: 'alice' }));
  await failureOf(client.authenticateUser({ userId: 'alice', code: 'SECRET' }));

  const spans = exporter
    .getFinishedSpans()
    .map(({ name, attributes, status, events }) => ({ name, attributes, status, events }));
  expect(spans).toMatchObject([
    { name: 'VIP GetUserInfo', attributes: { 'error.type': 'unknown_user' } },
    { name: 'VIP AuthenticateUser', attributes: { 'error.type': 'unknown_user' } },
  ]);
  const [calls] = await collect(reader, 'vip.client');
  expect(calls.dataPoints).toHaveLength(2);
  expect(JSON.stringify([spans, calls])).not.toMatch(/SECRET|alice/);
});

test('a poll of a push or a call that is still waiting is no error, and a denial is one of the user', async () => {
  const sim = await startSimulator();
  const client = new VipClient(sim.clientOptions);
  onTestFinished(() => (client.close(), sim.close()));
  const push = await client.authenticateCredentials({ credential: sim.addToken({ state: 'enabled' }).id });
  const call = await client.submitTxnVerification({ phone: '12025550100', template: 'PaymentVerify' });

  const { exporter, reader } = observe();
  await failureOf(client.pollTxnVerification({ transactionId: call.transactionId }));
  await failureOf(client.pollPushStatus({ transactionId: push.transactionId }));
  sim.pushes[0].deny();
  await failureOf(client.pollPushStatus({ transactionId: push.transactionId }));

  expect(
    exporter.getFinishedSpans().map(({ status, attributes }) => [status.code, attributes['error.type']]),
  ).toEqual([
    [SpanStatusCode.UNSET, undefined],
    [SpanStatusCode.UNSET, undefined],
    [SpanStatusCode.ERROR, 'push_denied'],
  ]);
  for (const { dataPoints } of await collect(reader, 'vip.client')) {
    expect(dataPoints.map(({ attributes }) => attributes)).toEqual([
      { 'vip.operation': 'PollTxnVerification', 'vip.waiting': true },
      { 'vip.operation': 'PollPushStatus', 'vip.waiting': true },
      { 'vip.operation': 'PollPushStatus', 'error.type': 'push_denied', 'vip.error.kind': 'user' },
    ]);
  }
});

test("the certificate's days left follow a renewal, and leave out closed and dropped clients", async () => {
  const sim = await startSimulator();
  onTestFinished(() => sim.close());
  const lasting = (days: number) => sim.issueCertificate({ expiresAt: new Date(Date.now() + days * DAY) });
  const clientFor = async (days: number) =>
    new VipClient({ ...sim.clientOptions, certificate: await lasting(days) });
  const { reader } = observe();
  const daysLeft = async () =>
    (await collect(reader, 'vip.certificate.days_left')).flatMap(({ dataPoints }) =>
      dataPoints.map(({ value }) => Math.round(Number(value))),
    );

  const client = await clientFor(20);
  expect(await daysLeft()).toEqual([20]);
  await client.renewCertificate(await lasting(400));
  expect(await daysLeft()).toEqual([400]);

  const other = await clientFor(5);
  expect(await daysLeft()).toEqual([5]);
  other.close();
  await clientFor(3).then(() => undefined);
  await new Promise(setImmediate);
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(await daysLeft()).toEqual([400]);

  client.close();
  expect(await daysLeft()).toEqual([]);
});

test('logins are counted by method', async () => {
  const app = await startApp({ rememberDays: 30 });
  const { reader } = observe();
  const token = await app.giveToken('ann');
  const browser = await app.browser().signIn('ann', token, { remember: true });
  await browser.post('/logout');
  await browser.password('ann');
  await app.browser().signIn('ann', token);

  const [logins] = await collect(reader, 'vip.logins');
  expect(logins.dataPoints.map(({ attributes, value }) => [attributes, value])).toEqual([
    [{ 'vip.method': 'token', 'vip.event': 'login' }, 2],
    [{ 'vip.method': 'device', 'vip.event': 'login' }, 1],
  ]);
});
