import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import imports from './scripts/import-rules.mjs';

const FRAMEWORKS = ['express', 'express-session', 'passport', 'passport-strategy'];

/** Each folder of src/, with the folders it may import. Files directly in src/ wire them together. */
const LAYERS = {
  errors: [],
  support: ['errors'],
  soap: ['errors', 'support'],
  client: ['soap', 'errors', 'support'],
  store: ['errors', 'support'],
  flow: ['client', 'store', 'errors', 'support'],
  passport: ['flow', 'errors', 'support'],
  i18n: ['errors', 'support'],
  express: ['passport', 'flow', 'i18n', 'errors', 'support'],
  // A mistake shared with the client would pass every test.
  simulator: [],
  // It runs in browsers and React Native.
  browser: [],
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const barred = [...Object.keys(LAYERS), 'cli', 'testing', 'index', 'create-vip'].filter(
    (other) => other !== layer && !allowed.includes(other),
  );
  const patterns = [
    {
      regex: `^(\\.\\./)+(${barred.join('|')})(/|$)`,
      message: `${layer}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  const paths = ['passport', 'express'].includes(layer)
    ? []
    : FRAMEWORKS.map((name) => ({ name, message: `${layer}/ knows nothing of Express or Passport.` }));
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns, paths }] } };
});

/** Lets each room import those after it. */
const inOrder = (rooms) => Object.fromEntries(rooms.map((room, index) => [room, rooms.slice(index + 1)]));

const BELOW_USE_CASES = ['account', 'access', 'kinds', 'limits', 'records', 'core'];

/** The rules in flow/access/ stand above the records. These files hold only what is stored or cached, so any room may import them. */
const ACCESS_STATE = ['ended-sessions', 'policy', 'proof', 'revocation-cache'].map(
  (name) => `access/${name}.ts`,
);

/** A feature's folder has its records, limits and use cases together, so it stands beside the order of the rooms. */
const FEATURES = ['push', 'passkey', 'recovery', 'invitation', 'notices', 'directory', 'totp'];

const alsoAllowing = (more, rooms) =>
  Object.fromEntries(Object.entries(rooms).map(([room, allowed]) => [room, [...allowed, ...more]]));

/** The rooms inside a layer, each with the rooms that it may import. */
const ROOMS = {
  'src/flow': {
    ...Object.fromEntries(
      FEATURES.map((feature) => [feature, ['enroll', 'login', 'confirm', ...BELOW_USE_CASES]]),
    ),
    ...alsoAllowing([...FEATURES, ...ACCESS_STATE], {
      enroll: ['login', ...BELOW_USE_CASES],
      login: BELOW_USE_CASES,
      confirm: BELOW_USE_CASES,
      admin: BELOW_USE_CASES,
      ...inOrder(BELOW_USE_CASES),
    }),
    core: ACCESS_STATE,
  },
  'src/express': inOrder(['api', 'router.ts', 'help-desk', 'routes', 'middleware', 'http', 'pages']),
};

export default defineConfig(
  { ignores: ['dist', 'coverage', '.release'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['views/**/*.js'], languageOptions: { globals: globals.browser, sourceType: 'script' } },
  {
    files: ['{src,example-app,bench,live-test}/**/*.{ts,mts}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // An optional or large library is loaded on first use, by a call that bundlers can follow.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['test/**/*.ts'],
    extends: [tseslint.configs.recommended],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: ['test/package/*.test.js'], languageOptions: { globals: globals.jest } },
  layerRules,
  {
    files: ['src/**/*.ts'],
    plugins: { imports },
    rules: { 'imports/room-order': ['error', ROOMS], 'imports/no-circle': 'error' },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/passport/session/express-session.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        {
          object: 'req',
          property: 'session',
          message: 'Only passport/session/express-session.ts touches req.session.',
        },
      ],
    },
  },
);
