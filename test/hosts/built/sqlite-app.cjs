// An app like those of Passport's own examples, with its users in SQLite. It has no second factor.
const express = require('express');
const session = require('express-session');
const passport = require('passport');
const LocalStrategy = require('passport-local');
const sqlite3 = require('sqlite3');

const db = new sqlite3.Database('app.db');
db.serialize(() => {
  db.run('CREATE TABLE IF NOT EXISTS users (id INTEGER PRIMARY KEY, username TEXT UNIQUE, password TEXT)');
  db.run("INSERT OR IGNORE INTO users (username, password) VALUES ('alice', 'right')");
});

passport.use(
  new LocalStrategy((username, password, done) =>
    db.get('SELECT * FROM users WHERE username = ? AND password = ?', [username, password], done),
  ),
);
passport.serializeUser(({ id, username }, done) => done(null, { id, username }));
passport.deserializeUser((user, done) => done(null, user));

const app = express();
app.use(express.urlencoded({ extended: false }));
app.use(session({ secret: 'test', resave: false, saveUninitialized: false }));
app.use(passport.session());
app.post('/login', passport.authenticate('local', { successRedirect: '/' }));
app.get('/', (req, res) => res.send(req.user ? `Hello, ${req.user.username}` : 'Hello, stranger'));
const server = app.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
