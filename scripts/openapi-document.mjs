// @ts-check
// Puts the OpenAPI document together from the files in openapi/. The README there explains their short forms.
import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { manifest } from './support.mjs';

/** @typedef {Record<string, any>} Json */

/** @type {(file: string) => Json} */
const read = (file) => parse(readFileSync(`openapi/${file}`, 'utf8'), { merge: true });

/** @type {(folder: string) => Json[]} */
const readFolder = (folder) =>
  readdirSync(`openapi/${folder}`)
    .sort()
    .map((file) => read(`${folder}/${file}`));

/** @type {(object: Json, change: (value: any, key: string) => unknown) => Json} */
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** @type {(kind: string, name: string) => Json} */
const ref = (kind, name) => ({ $ref: `#/components/${kind}/${name}` });

/** @type {(schema: Json, examples: Json) => Json} */
const jsonContent = (schema, examples) => ({ 'application/json': { schema, examples } });

const errors = read('errors.yaml');

/** @type {Json} */
const schemas = Object.assign({}, ...readFolder('schemas'));
schemas.ErrorCode['x-extensible-enum'] = Object.keys(errors.codes);
schemas.ErrorCode['x-statuses'] = mapValues(errors.codes, ({ status }) => status);

/** @type {(schema: Json) => Json} */
function expandSchema({ example, ...schema }) {
  const values = schema['x-extensible-enum']?.map((/** @type {string} */ value) => `\`${value}\``);
  return {
    ...(schema.properties && { type: 'object' }),
    ...schema,
    ...(schema.$ref && ref('schemas', schema.$ref)),
    ...(schema.properties && { properties: mapValues(schema.properties, expandSchema) }),
    ...(schema.items && { items: expandSchema(schema.items) }),
    ...(schema.oneOf && { oneOf: schema.oneOf.map(expandSchema) }),
    // Few viewers show `x-extensible-enum`, so the description has the values too.
    ...(values && {
      description: `${schema.description ?? ''}\n\nKnown values: ${values.join(', ')}.`.trim(),
    }),
    ...(example && { examples: [example] }),
  };
}

/**
 * A body that has one of the named schemas. `example` takes the place of the first schema's own.
 * @type {(names: string[], example?: Json) => Json}
 */
function contentOf(names, example) {
  const refs = names.map((name) => ref('schemas', name));
  const examples = names.map((name, index) => [
    name,
    { value: (index === 0 && example) || schemas[name].example },
  ]);
  return jsonContent(refs.length === 1 ? refs[0] : { anyOf: refs }, Object.fromEntries(examples));
}

/** @type {(code: string, extra?: Json) => Json} */
const refusalExample = (code, extra = errors.codes[code].extra) => ({
  value: { error: code, reason: code, message: errors.codes[code].message, ...extra },
});

/** @type {(codes: string[]) => string} */
const listErrors = (codes) =>
  codes.map((code) => `- \`${errors.codes[code].status} ${code}\`: ${errors.codes[code].meaning}`).join('\n');

/** @type {Json} */
const sharedExamples = {};

/** @type {(codes: string[]) => Json} */
function examplesOfErrors(codes) {
  for (const code of codes) sharedExamples[code] ??= refusalExample(code);
  return Object.fromEntries(codes.map((code) => [code, ref('examples', code)]));
}

/**
 * Many routes have the same errors under a status, so they share a response, such as `RefusedCsrfOrForbidden`.
 * @type {Json}
 */
const sharedResponses = {};

/** @type {(code: string) => string} */
const toPascalCase = (code) => code.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());

/** @type {(codes: string[], status: string) => Json} */
function errorResponse(codes, status) {
  const name = `Refused${codes.map(toPascalCase).join('Or')}`;
  sharedResponses[name] ??= {
    description: listErrors(codes),
    'x-error-codes': codes,
    ...(errors.mayHaveRetryAfter.includes(Number(status)) && {
      headers: { 'Retry-After': ref('headers', 'RetryAfter') },
    }),
    content: jsonContent(ref('schemas', 'Refusal'), examplesOfErrors(codes)),
  };
  return ref('responses', name);
}

/** @type {(names: string[]) => Json} */
function errorResponses(names) {
  const wanted = new Set(names.flatMap((name) => errors.groups[name] ?? name));
  const unknown = [...wanted].find((code) => !errors.codes[code]);
  if (unknown) throw new Error(`openapi/errors.yaml has no code or group named ${unknown}.`);

  /** @type {Record<number, string[]>} */
  const codesByStatus = {};
  for (const [code, { status }] of Object.entries(errors.codes))
    if (wanted.has(code)) (codesByStatus[status] ??= []).push(code);

  return mapValues(codesByStatus, errorResponse);
}

/** @type {(name: string, place: string, description: string) => Json} */
const parameter = (name, place, description) => ({
  name,
  in: place,
  required: place === 'path',
  description,
  schema: { type: 'string' },
});

/** @type {(file: Json, path: string, method: string) => Json} */
function expandOperation(file, path, method) {
  const {
    query = {},
    body,
    reply,
    errors: ownErrors = [],
    responses,
    ...operation
  } = file.paths[path][method];
  const hasId = path.includes('{id}');
  const parameters = [
    ...(hasId ? [parameter('id', 'path', file.id)] : []),
    ...Object.entries(query).map(([name, description]) => parameter(name, 'query', description)),
  ];
  return {
    ...operation,
    tags: file.tags,
    security: file.security,
    ...(parameters.length > 0 && { parameters }),
    ...(body && { requestBody: { required: 'required' in schemas[body], content: contentOf([body]) } }),
    responses: {
      200: { description: reply.description, content: contentOf(reply.schemas, reply.example) },
      ...responses,
      ...errorResponses([
        ...errors.implied.always,
        ...(method === 'post' ? errors.implied.post : []),
        ...(hasId ? errors.implied.withIdInPath : []),
        ...(file.errors ?? []),
        ...ownErrors,
      ]),
    },
  };
}

/** @type {(refusal: Json) => Json} */
function expandAppRefusal({ description, errors: codes, requires, examples }) {
  const refusal = ref('schemas', 'Refusal');
  return {
    description: examples ? description : `${description}\n\n${listErrors(codes)}`,
    'x-error-codes': codes,
    content: jsonContent(
      requires ? { allOf: [refusal, requires] } : refusal,
      examples ? mapValues(examples, (extra) => refusalExample(codes[0], extra)) : examplesOfErrors(codes),
    ),
  };
}

/** @returns {Json} */
export function buildDocument() {
  const { components, ...head } = read('document.yaml');
  const files = readFolder('paths');
  const paths = head.tags
    .flatMap((/** @type {Json} */ { name }) => files.filter(({ tags }) => tags.includes(name)))
    .map((/** @type {Json} */ file) =>
      mapValues(file.paths, (item, path) =>
        mapValues(item, (_, method) => expandOperation(file, path, method)),
      ),
    );
  return {
    ...head,
    info: { ...head.info, version: manifest.version },
    paths: Object.assign({}, ...paths),
    components: {
      ...components,
      responses: { ...mapValues(read('app-routes.yaml'), expandAppRefusal), ...sharedResponses },
      schemas: mapValues(schemas, expandSchema),
      examples: sharedExamples,
    },
  };
}
