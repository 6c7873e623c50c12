import { Strategy as SamlStrategy, ValidateInResponseTo } from '@node-saml/passport-saml';
import { startApp, type AppOptions } from '../support/app';
import { startSamlProvider } from './providers';

/** An app that logs in by SAML, by default with a `SameSite=Lax` session cookie. Its user `ann` has a token. */
export async function startSamlApp(session: AppOptions['session'] = { cookie: { sameSite: 'lax' } }) {
  const provider = await startSamlProvider('ann');
  const cookiesPosted: (string | undefined)[] = [];
  const app = await startApp({
    rememberDays: 30,
    session,
    routes({ app, passport, vip }) {
      app.get('/saml', passport.authenticate('saml'));
      app.post('/saml/callback', (req, res, next) => {
        cookiesPosted.push(req.headers.cookie);
        passport.authenticate('saml', (error: unknown, user: unknown) => {
          if (error) return next(error);
          if (!user) return res.redirect('/login');
          vip
            .logIn(req, user, { returnTo: req.body.RelayState })
            .then(({ location }) => res.redirect(303, location), next);
        })(req, res, next);
      });
      app.post('/saml/plain', passport.authenticate('saml', { successRedirect: '/me' }));
    },
  });

  const settings = {
    ...provider,
    issuer: 'app',
    callbackUrl: `${app.url}/saml/callback`,
    validateInResponseTo: ValidateInResponseTo.always,
  };
  const verify = (profile: any, done: any) => done(null, { id: profile.nameID });
  app.passport.use(new SamlStrategy(settings, verify, verify));
  return { ...app, cookiesPosted, token: await app.giveToken('ann') };
}
