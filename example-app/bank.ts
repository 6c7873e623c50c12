import { join } from 'node:path';
import express, { type ErrorRequestHandler, type Express, type RequestHandler } from 'express';
import session, { type Store } from 'express-session';
import helmet from 'helmet';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { createVip, type Vip, type VipOptions } from 'passport-symantec-vip';
import { accountOf, accounts, checkPassword } from './accounts';
import { auditPage, writeToTrail } from './audit';
import { apiRoutes } from './api';
import { helpDesk, users } from './help-desk';
import { activityOf, mailbox, sendMail } from './records';
import { euros, transferRoutes } from './transfers';

export interface Backing extends Pick<VipOptions, 'client' | 'challenges' | 'enrollments' | 'encryption'> {
  sessions?: Store;
  /** Where employees look after their tokens and phones. A real company gives the address of My VIP. */
  portalUrl?: string;
}

// An ordinary guard. It knows nothing of the second factor.
const requireLogin: RequestHandler = (req, res, next) =>
  req.isAuthenticated() ? next() : res.redirect('/login');

// Express's own handler would show the visitor a stack trace.
const showError: ErrorRequestHandler = (error: Error & { status?: number }, _req, res, next) => {
  if (res.headersSent) {
    next(error);
    return;
  }
  console.error(error.message);
  const { status = 503 } = error;
  const text = status < 500 ? 'We could not read that request.' : 'The bank is unavailable. Try again soon.';
  res.status(status).render('message', { title: 'That didn’t work', text });
};

export function createBank(
  { sessions, portalUrl, ...backing }: Backing,
  origin: string,
): { app: Express; vip: Vip } {
  const passport = new Passport();
  passport.use(
    new LocalStrategy((username, password, done) => done(null, checkPassword(username, password) ?? false)),
  );
  passport.serializeUser<string>((user, done) => done(null, accountOf(user).id));
  passport.deserializeUser<string>((id, done) => done(null, accounts.get(id) ?? false));

  const vip = createVip({
    ...backing,
    appName: 'Example Bank',
    users,
    directory: { portalUrl },
    successRedirect: '/account',
    views: join(__dirname, 'views/vip'),
    rememberDays: 30,
    push: { requireNumber: true },
    activityDays: 90,
    audit: writeToTrail,
    passkeys: { origin },
    totp: true,
    phone: { defaultCountry: 'US' },
    email: {
      send: ({ to, code, subject = 'Your code', text = `Your code is ${code}.` }) =>
        sendMail({ to, subject, text }),
    },
    notify: sendMail,
    // A real bank would ask everybody for an invitation. Here one account goes without, for a quick first try.
    firstFactor: (user) => (accountOf(user).id === 'newcomer' ? 'password' : 'invitation'),
  });
  vip.protect(passport);

  const app = express();
  app.set('views', join(__dirname, 'views')).set('view engine', 'ejs');
  // The demo runs on plain HTTP. A real bank keeps helmet's defaults, a secret of its own and a secure cookie.
  app.use(
    helmet({
      referrerPolicy: { policy: 'same-origin' },
      contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } },
    }),
  );
  app.use(express.static(join(__dirname, 'public')));
  // Or the Back button would show the balance after a logout.
  app.use((_req, res, next) => {
    res.set('Cache-Control', 'no-store');
    next();
  });
  app.use('/api', apiRoutes(vip, passport.authenticate('local', { session: false }) as RequestHandler));
  app.use(
    session({
      store: sessions,
      secret: 'demo',
      resave: false,
      saveUninitialized: false,
      cookie: { sameSite: 'lax' },
    }),
  );
  app.use(passport.session());
  app.use((req, res, next) => {
    res.locals.user = req.user;
    next();
  });
  app.use('/vip', vip.router);
  app.use(express.urlencoded({ extended: false }), express.json());

  app.get('/', (_req, res) => res.redirect('/account'));
  app.get('/login', (req, res) => res.render('login', { hasFailed: 'failed' in req.query }));
  app.post(
    '/login',
    passport.authenticate('local', {
      successRedirect: '/account',
      failureRedirect: '/login?failed',
    }) as RequestHandler,
  );
  app.post('/logout', (req, res, next) =>
    req.logout((error: unknown) => (error ? next(error) : res.clearCookie('connect.sid').redirect('/login'))),
  );

  app.get('/account', requireLogin, (_req, res) => res.render('account', { euros }));
  app.get('/activity', requireLogin, vip.stepUp({ maxAgeSeconds: 60 }), (req, res) =>
    res.render('activity', { events: activityOf(accountOf(req.user).id) }),
  );
  app.use('/transfer', requireLogin, transferRoutes(vip));
  app.use('/help-desk', helpDesk(vip));
  app.get('/audit', requireLogin, vip.stepUp(), auditPage(vip));
  app.get('/mailbox', (_req, res) => res.render('mailbox', { mailbox }));
  app.use(showError);

  return { app, vip };
}
