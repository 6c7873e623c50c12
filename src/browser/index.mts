export { createBrowserClient } from './client.js';
export type { BrowserClient, BrowserClientOptions, ConfirmationClient, Factor, Refusal } from './types.js';
