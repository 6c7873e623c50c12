import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

/** A file's strings, without its comments. Each `${value}` of a template becomes `…`, as on the page. */
function stringsIn(file: string): string[] {
  const strings: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isStringLiteralLike(node)) strings.push(node.text);
    if (ts.isTemplateExpression(node))
      strings.push(
        [node.head, ...node.templateSpans.map((span) => span.literal)].map(({ text }) => text).join('…'),
      );
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest));
  return strings;
}

test('every message that the troubleshooting page quotes occurs in the source', () => {
  // The page quotes a message as bold code.
  const page = readFileSync('docs/troubleshooting.md', 'utf8');
  const quotes = [...page.matchAll(/\*\*`([^`]+)`\*\*/g)].map(([, quote]) => quote.replace(/\s+/g, ' '));
  const strings = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => stringsIn(join('src', name)));

  expect(quotes.length).toBeGreaterThan(100);
  expect(quotes.filter((quote) => !strings.some((text) => text.includes(quote)))).toEqual([]);
});
