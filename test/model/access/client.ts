import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import type { TokenHeader } from './terms';

export interface Reply {
  status: number;
  body: any;
}

const agent = new Agent({ keepAlive: true });

/**
 * A browser's script or an API client, which may send each request to another instance.
 * Unlike a `Browser`, it keeps its connections open, which saves time.
 */
export class Client {
  /** The path of the API that it uses. A browser has none. */
  prefix = '';
  /** Where the open confirmation is. */
  confirmation?: string;
  /** The headers that hold an API client's tokens. */
  tokens: Partial<Record<TokenHeader | 'Authorization', string>> = {};
  /** What came with its last bearer token. It is not sent unless a step says so. */
  stepUpToken?: string;
  /** Each `post` waits for this. */
  beforePosting?: (path: string) => Promise<void> | undefined;
  private cookies = new Map<string, string>();

  constructor(
    readonly name: string,
    private nextUrl: () => string,
    private isOutageExpected = () => false,
  ) {}

  get = (path: string) => this.send(path);

  async post(path: string, body: object = {}) {
    await this.beforePosting?.(path);
    return this.send(path, body);
  }

  async send(
    path: string,
    json?: object,
    { url = this.nextUrl(), together = 1, mayBeDown = false } = {},
  ): Promise<Reply> {
    const headers = {
      Accept: 'application/json',
      Cookie: [...this.cookies].map((pair) => pair.join('=')).join('; '),
      'X-Client': this.name,
      'X-Together': together,
      ...this.tokens,
      ...(json && { 'Content-Type': 'application/json' }),
    };
    const response = await new Promise<any>((resolve, reject) =>
      request(url + this.prefix + path, { method: json ? 'POST' : 'GET', headers, agent }, resolve)
        .on('error', reject)
        .end(json && JSON.stringify(json)),
    );
    const content = await text(response);
    // A send that failed (502) is a refusal like any other. A crash or an outage must not pass for one.
    const isRefusal =
      response.statusCode === 502 || (response.statusCode === 503 && (mayBeDown || this.isOutageExpected()));
    if (response.statusCode >= 500 && !isRefusal)
      throw new Error(`${path} answered ${response.statusCode} ${content}`);
    const body = response.headers['content-type']?.includes('json') ? JSON.parse(content) : {};

    for (const line of response.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
      this.cookies.set(name, value);
    }
    this.keepTokens(body);
    return { status: response.statusCode, body };
  }

  forgetConfirmation() {
    this.confirmation = undefined;
    delete this.tokens['X-VIP-Confirmation'];
  }

  private keepTokens({ bearer, stepUpToken, challengeToken, confirmationToken, ...body }: Reply['body']) {
    if (bearer || challengeToken) this.forgetConfirmation();
    if (bearer) [this.tokens, this.stepUpToken] = [{ Authorization: bearer }, stepUpToken];
    if (challengeToken) this.tokens['X-VIP-Challenge'] = challengeToken;
    if (confirmationToken) this.tokens['X-VIP-Confirmation'] = confirmationToken;
    if (body.error === 'confirmation_required')
      this.confirmation = confirmationToken ? `/vip/confirm/${body.confirmationId}` : body.location;
  }
}
