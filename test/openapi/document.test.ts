import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Router } from 'express';
import { describe, expect, it } from 'vitest';
import { STATUSES } from '../../src/express/http/reply';
import { APPROVING_METHODS, LAST_RESORTS, SIGN_IN_METHODS } from '../../src/flow/core/methods';
import { REASONS } from '../../src/flow/core/refusal';
import { ENROLLABLE_TYPES, KINDS } from '../../src/flow/kinds';
import { ACTIVITY_EVENTS } from '../../src/flow/records/activity';
import { useApps } from '../support/set-up';
import { document, mismatchOf, resolve, schemaRef, toOpenApiPath } from './document';

const { schemas, responses } = document.components;

const operations = Object.entries<any>(document.paths).flatMap(([path, item]) =>
  Object.entries<any>(item).map(([method, operation]) => ({ ...operation, name: `${method} ${path}` })),
);

function run(...args: string[]) {
  const env = { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

describe('openapi.json', () => {
  it("is up to date with openapi/, as are the client's types", () => run('scripts/openapi.mjs'));

  it("passes Redocly's strict rules", () =>
    run('node_modules/@redocly/cli/bin/cli.js', 'lint', 'openapi.json', '--config=openapi/redocly.yaml'));

  it('is exported', () => {
    expect(createRequire(import.meta.url)('passport-symantec-vip/openapi.json')).toEqual(document);
  });

  it('refers to no other file', () => {
    expect(JSON.stringify(document).match(/"\$ref":"[^#][^"]*"/g)).toBeNull();
  });

  it("leaves room for a later release's fields and values", () => {
    const text = JSON.stringify(document);
    expect(text).not.toMatch(/"(additional|unevaluated)Properties":false/);
    // This one list is WebAuthn's, and not ours to extend.
    expect(text.match(/"enum":\[.*?\]/g)).toEqual(['"enum":["required","preferred","discouraged"]']);
  });
});

describe('the routes', () => {
  const start = useApps();

  const routesOf = (router: Router) =>
    router.stack
      .flatMap(
        ({ route }) => route?.stack.map(({ method }) => `${method} ${toOpenApiPath(route.path)}`) ?? [],
      )
      // It serves the pages' stylesheet and scripts.
      .filter((name) => name !== 'get /assets/{name}');

  it('are those of vip.router and of api.router, with every option on', async () => {
    const { vip, api } = await start.withApi({
      push: true,
      totp: true,
      encryption: { keys: [randomBytes(32).toString('base64')] },
      email: { send: () => undefined },
      passkeys: { origin: 'https://example.com' },
      firstFactor: 'invitation',
      users: { profile: () => ({}) },
      directory: {},
      activityDays: 30,
      rememberDays: 30,
    });
    const documented = operations.map(({ name }) => name).sort();
    expect(documented).toEqual(routesOf(vip.router).sort());
    expect(documented).toEqual(routesOf(api.router).sort());
  });
});

describe('the lists of values', () => {
  const valuesOf = (schema: any): string[] => schema['x-extensible-enum'];

  /** The strings in a declaration of the source. A union of types has no list to import. */
  function stringsIn(file: string, declaration: string): string[] {
    const source = readFileSync(`src/${file}`, 'utf8');
    const [, right] = new RegExp(`${declaration} =([^;]+);`).exec(source)!;
    return [...right.matchAll(/'(\w+)'/g)].map(([, value]) => value);
  }

  // Only `vip.admin` gives `unknown_user`, by throwing it.
  const statuses = Object.fromEntries(Object.entries(STATUSES).filter(([code]) => code !== 'unknown_user'));
  const uncheckedLogins = stringsIn('flow/core/methods.ts', 'const UNCHECKED_LOGINS');
  const pushOutcomes = stringsIn('flow/push/state.ts', 'type PushOutcome');
  const confirmationStates = stringsIn('flow/core/public-types.ts', 'type ConfirmationState');

  it.each([
    ['ErrorCode', Object.keys(statuses)],
    ['RefusalReason', REASONS],
    ['FactorType', Object.keys(KINDS)],
    ['EnrollableType', ENROLLABLE_TYPES],
    ['ConfirmMethod', APPROVING_METHODS],
    ['LoginMethod', [...SIGN_IN_METHODS, ...LAST_RESORTS, ...uncheckedLogins]],
    ['ActivityType', ACTIVITY_EVENTS],
    ['CallOutcome', stringsIn('flow/core/public-types.ts', 'type CallOutcome')],
    ['PushOutcome', [...pushOutcomes.filter((each) => each !== 'approved'), 'not_delivered', 'unavailable']],
    ['Purpose', stringsIn('express/pages/locals.ts', 'type PagePurpose')],
  ])("%s is the source's", (name, values) => {
    expect(valuesOf(schemas[name]).toSorted()).toEqual(values.toSorted());
  });

  it("a confirmation's states are the stored ones, and `pushed`", () => {
    const documented = valuesOf(schemas.Confirmation.properties.state);
    expect(documented.toSorted()).toEqual([...confirmationStates, 'pushed'].sort());
  });

  it('each error stands under the status that the source gives it', () => {
    expect(schemas.ErrorCode['x-statuses']).toEqual(statuses);
    for (const operation of operations)
      for (const [status, response] of Object.entries(operation.responses))
        for (const code of resolve(response)['x-error-codes'] ?? [])
          expect(`${operation.name}: ${status} ${code}`).toBe(`${operation.name}: ${statuses[code]} ${code}`);
  });
});

describe('the examples', () => {
  it('every body has one, and each fits its schema', () => {
    const bodies = [
      ...operations.flatMap(({ name, requestBody, responses }) =>
        [requestBody, ...Object.values(responses)].map((body) => [name, body]),
      ),
      ...Object.entries(responses),
    ];
    for (const [name, body] of bodies) {
      if (!body?.content) continue;
      const { schema, examples } = body.content['application/json'];
      expect(Object.keys(examples), name).not.toEqual([]);
      for (const [key, example] of Object.entries(examples)) {
        // Where a body may have one of several schemas, each example is named after its own.
        const own = schema.anyOf ? schemaRef(key) : schema;
        expect(mismatchOf(own, resolve(example).value), `${name}: ${key}`).toBeUndefined();
      }
    }
  });

  it("each schema's own fits it", () => {
    for (const [name, { examples = [] }] of Object.entries<any>(schemas))
      for (const example of examples) expect(mismatchOf(schemaRef(name), example), name).toBeUndefined();
  });
});
