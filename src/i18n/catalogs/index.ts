import type { Catalog } from '../catalog';
import { ar } from './ar';
import { de } from './de';
import { en } from './en';
import { es } from './es';
import { fr } from './fr';
import { helpDesk } from './help-desk';
import { ja } from './ja';
import { pt } from './pt';
import { zh } from './zh';

/** Every text there is. Catalogs that are not translated join it here. */
export const ENGLISH: Catalog = { ...en, ...helpDesk };

export type MessageKey = keyof typeof en;

export const BUILT_IN = new Map<string, Catalog>(Object.entries({ en: ENGLISH, es, fr, de, pt, ja, zh, ar }));
