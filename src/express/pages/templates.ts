import { dirname, extname, isAbsolute, join } from 'node:path';
import type * as Ejs from 'ejs';
import { readView } from './view-files';

/** Fills the template `NAME.ejs`. */
export type Templates = (name: string, locals: object) => string;

/** Spelt out, since an app that uses ejs too may have changed the defaults. */
const DELIMITERS = { delimiter: '%', openDelimiter: '<', closeDelimiter: '>', localsName: 'locals' };

/** Takes each template from `views` if it is there, else from the built-in ones, and compiles it once. */
export function createTemplates(views: string | undefined): Templates {
  const compiled = new Map<string, Ejs.TemplateFunction>();

  function load(file: string): Ejs.TemplateFunction {
    // Loaded with the first page, which an API never shows.
    const ejs = require('ejs') as typeof Ejs;
    const { filename, content } = readView(views, file);
    const source = content.toString().replace(/^\uFEFF/, '');
    const template = ejs.compile(source, { ...DELIMITERS, filename });
    compiled.set(file, template);
    return template;
  }

  return function fill(name, locals) {
    const file = extname(name) ? name : `${name}.ejs`;
    // Replaces ejs's `include`, which looks only beside the including file. A partial may be the app's or a built-in
    // one.
    const include = (path: string, more?: object): string =>
      fill(isAbsolute(path) ? path : join(dirname(file), path), { ...locals, ...more });
    return (compiled.get(file) ?? load(file))({ ...locals, include });
  };
}
