import type { Browser, TestApp } from './app';

/** A response in short, such as `'422 invalid_code'`, `'303 /vip'` or `'200'`. */
export const answer = (response: { status: number; body: any; headers: any }) =>
  [response.status, response.headers.location ?? response.body?.error].filter(Boolean).join(' ');

export const eventsOf = (app: TestApp, type: string): any[] =>
  app.events.filter((event) => event.type === type);

export const callsOf = (app: TestApp, operation: string) =>
  app.sim.calls.filter((call) => call.operation === operation);

export const overview = async (browser: Browser) => (await browser.get('/vip/factors')).body;

/** Every session in the app's store. */
export const storedSessions = (app: TestApp) =>
  new Promise<any[]>((resolve, reject) =>
    app.sessions.all!((error, all) => (error ? reject(error) : resolve(Object.values(all ?? {})))),
  );

export const RECOVERY_CODE = /(?:[0-9A-Z]{4}-){5}[0-9A-Z]{4}/g;

/** The recovery codes in a page's text or a JSON reply. */
export const recoveryCodesIn = (text: string) => [
  ...new Set(text.match(/(?<=[>"])[A-Z\d]{4,}(-[A-Z\d]{4,}){2,}(?=[<"])/g)),
];
