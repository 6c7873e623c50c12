import { readFileSync } from 'node:fs';
import Ajv, { type ValidateFunction } from 'ajv/dist/2020';
import addFormats from 'ajv-formats';

export const document = JSON.parse(readFileSync(new URL('../../openapi.json', import.meta.url), 'utf8'));

export const schemaRef = (name: string) => ({ $ref: `#/components/schemas/${name}` });

/** Follows a reference to one of the document's components. Any other value comes back as it is. */
export function resolve(value: any) {
  const [, , kind, name] = value?.$ref?.split('/') ?? [];
  return kind ? document.components[kind][name] : value;
}

/** Express writes `/confirm/:id` where OpenAPI writes `/confirm/{id}`. */
export const toOpenApiPath = (path: string) => path.replace(/:(\w+)/g, '{$1}');

/** The document leaves room for a later release's fields and values. This release must have only the listed ones. */
function close(_key: string, schema: any) {
  if (schema?.['x-extensible-enum']) return { ...schema, enum: schema['x-extensible-enum'] };
  return schema?.type === 'object' && schema.properties ? { additionalProperties: false, ...schema } : schema;
}

const components = { schemas: JSON.parse(JSON.stringify(document.components.schemas), close) };

const ajv = new Ajv({ strict: false, validateSchema: false, inlineRefs: false });
addFormats(ajv, ['date-time']);
ajv.addSchema({ components }, 'document');

const validators = new Map<string, ValidateFunction>();

/** Says how a value differs from a schema of the document, or gives `undefined` if it fits. */
export function mismatchOf(schema: object, value: unknown): string | undefined {
  const text = JSON.stringify(schema).replaceAll('"#/', '"document#/');
  if (!validators.has(text)) validators.set(text, ajv.compile(JSON.parse(text)));
  const validate = validators.get(text)!;
  if (validate(value)) return undefined;
  const faults = validate.errors!.map(({ instancePath, message, params }) =>
    [`body${instancePath}`, message, params.additionalProperty].filter(Boolean).join(' '),
  );
  return [...new Set(faults)].join('; ');
}
