import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { startApp } from '../support/app';

// Node's own loader, which knows nothing of the aliases in vitest.config.mjs.
const load = createRequire(__filename);

const { EXPRESS_VERSION = '5', PASSPORT_VERSION = '0.7', NODE_MAJOR } = process.env;
const EXPRESS = EXPRESS_VERSION === '5' ? 'express' : `express-${EXPRESS_VERSION}`;
const PASSPORT = PASSPORT_VERSION === '0.7' ? 'passport' : `passport-${PASSPORT_VERSION}`;
const versionOf = (name: string): string => load(`${name}/package.json`).version;

test(`the app and the package's router both run on Express ${versionOf(EXPRESS)}`, async () => {
  const { app, vip } = await startApp();
  const express = load(EXPRESS);

  expect(versionOf(EXPRESS).split('.')[0]).toBe(EXPRESS_VERSION);
  expect(app.listen).toBe(express.application.listen);
  expect(vip.router.use).toBe(express.Router().use);
});

test(`the app runs on Passport ${versionOf(PASSPORT)}`, async () => {
  const { passport } = await startApp();

  expect(versionOf(PASSPORT).split('.', 2).join('.')).toBe(PASSPORT_VERSION);
  expect(passport).toBeInstanceOf(load(PASSPORT).Passport);
});

test.runIf(NODE_MAJOR)(`the tests run on Node ${process.versions.node}`, () => {
  expect(process.versions.node.split('.')[0]).toBe(NODE_MAJOR);
});
