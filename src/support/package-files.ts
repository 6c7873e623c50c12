import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';

/**
 * The text of each template, asset and WSDL, by its path in the package, such as `views/layout.ejs`.
 *
 * The build replaces this module with one that holds the texts, since bundlers and file tracers carry only code.
 */
export function packageFiles(): Record<string, string> {
  const root = join(__dirname, '..', '..');
  const paths = ['views', 'wsdl']
    .flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, String(name))),
    )
    .filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(
    paths.map((path) => [path.replaceAll(sep, '/'), readFileSync(join(root, path), 'utf8')]),
  );
}
