import type { components } from './openapi-types.js';

/** The bodies of requests and replies, by their names in openapi.json. */
export type Wire = components['schemas'];
