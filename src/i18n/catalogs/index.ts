import type { Catalog } from '../catalog';
import { en } from './en';

/** Every text there is. Catalogs that are not translated join it here. */
export const ENGLISH: Catalog = { ...en };

export const BUILT_IN = new Map<string, Catalog>(Object.entries({ en: ENGLISH }));
