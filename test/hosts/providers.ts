import { createHash, createPublicKey, generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { inflateRawSync } from 'node:zlib';
import express from 'express';
import { onTestFinished } from 'vitest';
import { SignedXml } from 'xml-crypto';

async function listen(app: express.Express): Promise<number> {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return (server.address() as AddressInfo).port;
}

/** An OAuth 2 provider with PKCE, at which `sub` is signed in and has consented. */
export async function startOAuthProvider(profile: { sub: string; amr?: string[] }) {
  const challenges = new Map<string, string>();
  const accessToken = randomUUID();
  const app = express();

  app.get('/authorize', (req, res) => {
    const { redirect_uri, state, code_challenge } = req.query as Record<string, string>;
    const code = randomUUID();
    challenges.set(code, code_challenge);
    res.redirect(`${redirect_uri}?${new URLSearchParams({ code, state })}`);
  });
  app.post('/token', express.urlencoded({ extended: false }), (req, res) => {
    const { code, code_verifier = '' } = req.body;
    const isRight = challenges.get(code) === createHash('sha256').update(code_verifier).digest('base64url');
    challenges.delete(code);
    if (isRight) res.json({ access_token: accessToken, token_type: 'Bearer' });
    else res.status(400).json({ error: 'invalid_grant' });
  });
  app.get('/userinfo', (req, res) => {
    if (req.headers.authorization === `Bearer ${accessToken}`) res.json(profile);
    else res.sendStatus(401);
  });

  return `http://127.0.0.1:${await listen(app)}`;
}

const SAML = 'urn:oasis:names:tc:SAML:2.0';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });

function signed(xml: string): string {
  const signature = new SignedXml({
    privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    canonicalizationAlgorithm: EXCLUSIVE,
    signatureAlgorithm: 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
  });
  signature.addReference({
    xpath: '/*',
    transforms: ['http://www.w3.org/2000/09/xmldsig#enveloped-signature', EXCLUSIVE],
    digestAlgorithm: 'http://www.w3.org/2001/04/xmlenc#sha256',
  });
  signature.computeSignature(xml, { location: { reference: '/*/*[1]', action: 'after' } });
  return signature.getSignedXml();
}

function answerTo(request: string, nameId: string) {
  const [id, action, audience] = [/ ID="(.+?)"/, /ServiceURL="(.+?)"/, /Issuer[^>]*>(.+?)</].map(
    (pattern) => pattern.exec(request)![1],
  );
  const [now, until] = [0, 300_000].map((ms) => new Date(Date.now() + ms).toISOString());
  const head = () => `ID="_${randomUUID()}" Version="2.0" IssueInstant="${now}"`;
  const assertion = signed(`<Assertion xmlns="${SAML}:assertion" ${head()}><Issuer>idp</Issuer>
    <Subject><NameID>${nameId}</NameID><SubjectConfirmation Method="${SAML}:cm:bearer">
      <SubjectConfirmationData InResponseTo="${id}" Recipient="${action}" NotOnOrAfter="${until}"/>
    </SubjectConfirmation></Subject>
    <Conditions NotBefore="${now}" NotOnOrAfter="${until}">
      <AudienceRestriction><Audience>${audience}</Audience></AudienceRestriction>
    </Conditions></Assertion>`);
  const response = signed(`<Response xmlns="${SAML}:protocol" ${head()} InResponseTo="${id}">
    <Issuer xmlns="${SAML}:assertion">idp</Issuer>
    <Status><StatusCode Value="${SAML}:status:Success"/></Status>${assertion}</Response>`);
  return { action, response: Buffer.from(response).toString('base64') };
}

/** A SAML identity provider at which `nameId` is signed in. To a browser, `localhost` is another site than the app's. */
export async function startSamlProvider(nameId: string) {
  const app = express();
  app.get('/sso', (req, res) => {
    const { SAMLRequest, RelayState = '' } = req.query as Record<string, string>;
    const request = inflateRawSync(Buffer.from(SAMLRequest, 'base64')).toString();
    const { action, response } = answerTo(request, nameId);
    res.send(`<!doctype html><title>Provider</title><form method="post" action="${action}">
      <input type="hidden" name="SAMLResponse" value="${response}">
      <input type="hidden" name="RelayState" value="${RelayState}"><button>Go on</button></form>`);
  });
  const idpCert = createPublicKey(privateKey).export({ type: 'spki', format: 'pem' }) as string;
  return { entryPoint: `http://localhost:${await listen(app)}/sso`, idpCert };
}
