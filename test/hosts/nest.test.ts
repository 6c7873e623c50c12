import 'reflect-metadata';
import {
  Controller,
  Get,
  Injectable,
  Module,
  Post,
  Redirect,
  Req,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
  type MiddlewareConsumer,
  type NestModule,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AuthGuard, PassportModule, PassportSerializer, PassportStrategy } from '@nestjs/passport';
import session from 'express-session';
import passport from 'passport';
import { Strategy } from 'passport-local';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { createTestVip, type TestVip } from '../../src/testing';
import { Browser, PASSWORD } from '../support/app';

let vip: TestVip;
let url: string;

@Injectable()
class LocalStrategy extends PassportStrategy(Strategy) {
  validate(id: string, password: string) {
    return password === PASSWORD && { id };
  }
}

@Injectable()
class Serializer extends PassportSerializer {
  serializeUser(user: any, done: any) {
    done(null, user.id);
  }
  deserializeUser(id: string, done: any) {
    done(null, { id });
  }
}

@Injectable()
class LoginGuard extends AuthGuard('local') {
  override async canActivate(context: ExecutionContext) {
    await super.canActivate(context);
    await this.logIn(context.switchToHttp().getRequest());
    return true;
  }
}

@Injectable()
class SignedInGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    return context.switchToHttp().getRequest().isAuthenticated();
  }
}

@Controller()
class AppController {
  @Post('login')
  @UseGuards(LoginGuard)
  logIn() {
    return { handled: true };
  }

  @Post('awaited-login')
  @UseGuards(AuthGuard('local'))
  @Redirect()
  async awaitLogIn(@Req() req: any) {
    const { location } = await vip.logIn(req, req.user);
    return { url: location, statusCode: 303 };
  }

  @Get(['me', 'settings'])
  @UseGuards(SignedInGuard)
  me(@Req() req: any) {
    return req.user;
  }
}

@Module({
  imports: [PassportModule.register({ session: true })],
  controllers: [AppController],
  providers: [LocalStrategy, Serializer],
})
class AppModule implements NestModule {
  configure(consumer: MiddlewareConsumer) {
    consumer.apply(vip.stepUp()).forRoutes('settings');
  }
}

beforeAll(async () => {
  vip = await createTestVip({ rememberDays: 30 });
  const nest = await NestFactory.create(AppModule, { logger: ['error'], forceCloseConnections: true });
  vip.protect(passport);
  nest.use(session({ secret: 'test', resave: false, saveUninitialized: false }));
  nest.use(passport.session());
  nest.use('/vip', vip.router);
  await nest.listen(0, '127.0.0.1');
  url = await nest.getUrl();
  return () => nest.close();
});
beforeEach(() => vip.reset());
afterAll(() => vip.close());

async function giveToken() {
  const token = vip.simulator.addToken({ state: 'enabled' });
  await vip.admin.addFactor('ann', { type: 'token', credential: token.id });
  return token;
}

test("a guard's login is parked, and its handler does not run", async () => {
  const token = await giveToken();
  const browser = new Browser(url);

  const parked = await browser.password('ann');
  expect([parked.status, parked.body.error]).toEqual([401, 'second_factor_required']);
  expect((await browser.get('/me')).status).toBe(403);

  await browser.verify(token.code());
  expect(await browser.whoAmI()).toBe('ann');
});

test('a handler can await the login, and reply itself', async () => {
  const token = await giveToken();
  const browser = new Browser(url);

  const parked = await browser.form('/awaited-login', { username: 'ann', password: PASSWORD });
  expect([parked.status, parked.headers.location]).toEqual([303, '/vip']);
  expect(await browser.whoAmI()).toBeUndefined();

  await browser.form('/vip/verify', { code: token.code(), _csrf: await browser.token() });
  expect(await browser.whoAmI()).toBe('ann');
});

test("a signed-in user's proof does not let another in, though the guard has set req.user", async () => {
  const browser = await new Browser(url).signIn('ann', await giveToken());

  expect((await browser.password('bob')).body.error).toBe('second_factor_required');
  expect(await browser.whoAmI()).toBeUndefined();
});

test('a remembered device reaches the handler, and step-up works as middleware', async () => {
  const token = await giveToken();
  const browser = await new Browser(url).signIn('ann', token, { remember: true });
  browser.cookies.delete('connect.sid');

  expect((await browser.password('ann')).body).toEqual({ handled: true });
  expect((await browser.get('/settings')).body.error).toBe('step_up_required');

  await browser.verify(token.code());
  expect((await browser.get('/settings')).body).toEqual({ id: 'ann' });
});
