// @ts-check
// Checks that openapi.json and the browser client's types match openapi/. With --update, writes them instead.
import { readFileSync, writeFileSync } from 'node:fs';
import openapiTypes, { astToString } from 'openapi-typescript';
import { format } from 'prettier';
import ts from 'typescript';
import { buildDocument } from './openapi-document.mjs';
import { manifest } from './support.mjs';

const TYPES_HEADING = '// Generated from openapi/ by `npm run openapi:update`. Do not edit it.\n\n';

/**
 * The types have today's values as unions, so that they narrow, as the server's own types do. Their comments need
 * neither those values nor the examples.
 * @type {(key: string, value: any) => unknown}
 */
function forTypes(key, value) {
  if (key === 'examples') return undefined;
  const values = value?.['x-extensible-enum'];
  if (!values) return value;
  return { type: 'string', enum: values, description: value.description.replace(/\s*Known values: .*/, '') };
}

/** @param {Record<string, any>} document */
async function typesOf({ openapi, info, components }) {
  const schemas = JSON.parse(JSON.stringify(components.schemas), forTypes);
  const nodes = await openapiTypes({ openapi, info, components: { schemas } }, { emptyObjectsUnknown: true });
  const source = astToString(nodes.filter((node) => ts.isInterfaceDeclaration(node)));
  return format(TYPES_HEADING + source, { ...manifest.prettier, parser: 'typescript' });
}

const document = buildDocument();
const files = {
  'openapi.json': `${JSON.stringify(document, null, 2)}\n`,
  'src/browser/openapi-types.ts': await typesOf(document),
};

for (const [path, text] of Object.entries(files)) {
  if (process.argv.includes('--update')) {
    writeFileSync(path, text);
  } else if (text !== readFileSync(path, 'utf8')) {
    console.error(`${path} does not match its source in openapi/. Run: npm run openapi:update`);
    process.exitCode = 1;
  }
}
