import cookieSession from 'cookie-session';
import express from 'express';
import { Passport } from 'passport';
import request from 'supertest';
import { expect, onTestFinished, test } from 'vitest';
import { createTestVip } from '../../src/testing';

test('cookie-session is refused at the first request, with the reason', async () => {
  const vip = await createTestVip();
  onTestFinished(vip.close);
  const passport = new Passport();
  vip.protect(passport);
  const app = express();
  app.use(cookieSession({ secret: 'test' }), passport.session());
  app.get('/', (_req, res) => void res.send('Home'));
  app.use((error: Error, _req: any, res: any, next: any) =>
    res.headersSent ? next(error) : res.status(500).send(error.message),
  );

  const response = await request(app).get('/');

  expect(response.status).toBe(500);
  expect(response.text).toMatch(/needs express-session.*cookie-session.*old copy/);
});
