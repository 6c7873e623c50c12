import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { Server } from 'socket.io';
import { io as connect } from 'socket.io-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createTestVip } from '../../src/testing';
import { Browser } from '../support/app';

async function startChat() {
  const vip = await createTestVip();
  const token = vip.simulator.addToken({ state: 'enabled' });
  await vip.admin.addFactor('ann', { type: 'token', credential: token.id });

  const passport = new Passport();
  passport.use(new LocalStrategy((id, _password, done) => done(null, { id })));
  passport.serializeUser((user: any, done: any) => done(null, user.id));
  passport.deserializeUser((id: string, done: any) => done(null, { id }));
  vip.protect(passport);

  const app = express();
  const sessions = session({ secret: 'test', resave: false, saveUninitialized: false });
  const logIn = passport.authenticate('local', { successRedirect: '/' });
  app.use(express.json(), sessions);
  app.post('/unprotected-login', logIn);
  app.use(passport.session());
  app.use('/vip', vip.router);
  app.post('/login', logIn);

  const server = createServer(app);
  const io = new Server(server);
  for (const middleware of [sessions, passport.session()]) {
    io.engine.use((req: any, res: any, next: any) => (req._query.sid ? next() : middleware(req, res, next)));
  }
  io.use((socket, next) => next((socket.request as any).user ? undefined : new Error('Not signed in')));
  io.on('connection', (socket) => {
    const { id } = (socket.request as any).user;
    socket.join(`user:${id}`);
    socket.emit('welcome', id);
  });
  vip.on('sessions_revoked', ({ userId }) => io.in(`user:${userId}`).disconnectSockets(true));

  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    server.closeAllConnections();
    await Promise.all([io.close(), vip.close()]);
  });
  return { vip, token, browser: new Browser(`http://127.0.0.1:${(server.address() as AddressInfo).port}`) };
}

describe.each(['polling', 'websocket'])('over %s', (transport) => {
  /** `greeting` is the user's id, or the reason for the refusal. */
  function openSocket({ url, cookies }: Browser) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
    const socket = connect(url, { transports: [transport], extraHeaders: { cookie }, reconnection: false });
    onTestFinished(() => void socket.close());
    const greeting = new Promise((resolve) => {
      socket.on('welcome', resolve).on('connect_error', ({ message }) => resolve(message));
    });
    return { socket, greeting };
  }

  test('a parked session has no user until its code is right', async () => {
    const { browser, token } = await startChat();

    await browser.password('ann');
    expect(await openSocket(browser).greeting).toBe('Not signed in');

    await browser.verify(token.code());
    expect(await openSocket(browser).greeting).toBe('ann');
  });

  test('a session that Passport signed in without a proof has no user', async () => {
    const { browser } = await startChat();
    const response = await browser.post('/unprotected-login', { username: 'ann', password: 'any' });
    expect(response.headers.location).toBe('/');

    expect(await openSocket(browser).greeting).toBe('Not signed in');
  });

  test('a revocation closes the socket, and keeps it from coming back', async () => {
    const { browser, token, vip } = await startChat();
    const { socket, greeting } = openSocket(await browser.signIn('ann', token));
    expect(await greeting).toBe('ann');
    const closed = new Promise((resolve) => socket.on('disconnect', resolve));

    await vip.admin.revokeSessions('ann');

    expect(await closed).toBe('io server disconnect');
    expect(await openSocket(browser).greeting).toBe('Not signed in');
  });
});
