import { Browser } from './browser';

/** A mobile app on a `vip.api`. Its paths are those under `base`, and it keeps the last challenge token it got. */
export class ApiClient {
  /** The app's own token. */
  bearer = '';
  private challengeToken = '';

  constructor(
    private origin: string,
    private base = '/api',
  ) {}

  /** Sends its later requests to another process, and perhaps to another API there. */
  movedTo({ url }: { url: string }, base = this.base) {
    [this.origin, this.base] = [url, base];
    return this;
  }

  private async send(request: (browser: Browser) => Promise<any>) {
    // A new one each time, so that no cookie is kept.
    const browser = new Browser(this.origin);
    browser.headers = { authorization: `Bearer ${this.bearer}`, 'x-vip-challenge': this.challengeToken };
    const reply = await request(browser);
    this.challengeToken = reply.challengeToken ?? this.challengeToken;
    return reply;
  }

  /** These two fail unless the reply has that status, and give its JSON. */
  get = (path: string, status?: number) => this.send((browser) => browser.get(this.base + path, status));
  post = (path: string, body?: object, status?: number) =>
    this.send((browser) => browser.post(this.base + path, body, status));

  attempt = (path: string, body?: object): Promise<number> =>
    this.send((browser) => browser.attempt(this.base + path, body));
}
