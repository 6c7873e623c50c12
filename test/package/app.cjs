const express = require('express');
const session = require('express-session');
const { Passport } = require('passport');
const { Strategy: LocalStrategy } = require('passport-local');

exports.createApp = (vip) => {
  const passport = new Passport();
  passport.use(new LocalStrategy((id, password, done) => done(null, password === 'right' && { id })));
  passport.serializeUser((user, done) => done(null, user.id));
  passport.deserializeUser((id, done) => done(null, { id }));
  vip.protect(passport);

  const app = express();
  app.use(session({ secret: 'test', resave: false, saveUninitialized: false }));
  app.use(passport.session());
  app.use('/vip', vip.router);
  app.use(express.urlencoded({ extended: false }));
  app.post('/login', passport.authenticate('local', { successRedirect: '/me' }));
  app.get('/me', (req, res) => res.json({ id: req.user?.id }));
  return app;
};
