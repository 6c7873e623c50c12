import {
  createServer as createHttpServer,
  type IncomingMessage,
  type RequestListener,
  type ServerResponse,
} from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { certificates, issueCertificate } from './certificates';
import { Endpoint } from './endpoint';
import { Faults } from './faults';
import { listen } from './http';
import { servePhone } from './phone/server';
import { Account } from './service/account';
import { readSettings, withAssumptions, withPolicy } from './settings';
import type { Simulator, SimulatorOptions } from './types';

const KEEP_ALIVE_MS = 60_000;

/** A fault in the simulator itself must show, but never take the host process down. */
function guarded(handle: (req: IncomingMessage, res: ServerResponse) => Promise<void>): RequestListener {
  return (req, res) => {
    handle(req, res).catch((error: unknown) => {
      if (req.complete) process.emitWarning(error instanceof Error ? error : String(error));
      res.destroy();
    });
  };
}

/** Starts a stand-in for the VIP service on loopback: SOAP over mutual TLS, and a page that plays the phone. */
export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const settings = readSettings(options);
  const account = new Account(settings);
  const faults = new Faults();
  const endpoint = new Endpoint(account, faults);
  const { ca, server, client } = await certificates();

  // A missing or foreign certificate gets through the handshake, to be refused with a reason code.
  const serviceServer = createHttpsServer(
    { ...server, ca, requestCert: true, rejectUnauthorized: false },
    guarded((req, res) => endpoint.handle(req, res)),
  );
  serviceServer.keepAliveTimeout = KEEP_ALIVE_MS;
  const phoneServer = createHttpServer(guarded((req, res) => servePhone(req, res, account)));

  const service = await listen(serviceServer, settings.port, 'port');
  const phone = await listen(phoneServer, settings.phonePort, 'port for the phone page').catch(
    async (error: unknown) => {
      await service.close();
      throw error;
    },
  );

  function dropFaults(): void {
    endpoint.dropPaused();
    faults.clear();
  }

  return {
    clientOptions: { url: `https://${service.host}`, certificate: client.cert, key: client.key, ca },
    phoneUrl: `http://${phone.host}/`,
    inbox: account.inbox,
    calls: account.calls,
    clock: account.clock,
    get ringing() {
      return account.ringing;
    },
    get pushes() {
      return account.pushes;
    },
    addToken: (token = {}) => account.addToken(token),
    addPhone: (number) => account.addPhone(number),
    addUser: (user) => account.directory.addUser(user),
    user: (id) => account.directory.user(id),
    token: (id) => account.token(id),
    phone: (number, type = 'sms') => account.phone(number, type),
    giveUpNumber: (number) => account.giveUpNumber(number),
    issueCertificate,
    fail: (kind, scope = {}) => faults.fail(kind, scope),
    delay: (milliseconds, scope = {}) => faults.delay(milliseconds, scope),
    hold: (scope = {}) => faults.hold(scope),
    clearFaults: () => faults.clear(),
    assume(changes) {
      account.settings = { ...account.settings, assume: withAssumptions(account.settings.assume, changes) };
    },
    setAccountPolicy(changes) {
      account.settings = withPolicy(account.settings, changes);
    },
    reset() {
      dropFaults();
      account.reset();
    },
    async close() {
      dropFaults();
      await Promise.all([service.close(), phone.close()]);
    },
  };
}
