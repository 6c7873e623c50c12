import { expect, it } from 'vitest';
import { strangerGuesses } from '../support/steps';
import { startDesk } from './agent';

const BANNER = 'a token works only in browsers where this user has signed in before';

it('tells the agent of a token that is closed to strangers, until the lockout is cleared', async () => {
  const { app, agent } = await startDesk({ limits: { attempts: 100 } });
  const token = await app.giveToken('alice');
  await strangerGuesses(app, 6);
  expect((await agent.find('alice')).text).not.toContain(BANNER);

  await strangerGuesses(app, 1);
  expect((await agent.find('alice')).text).toContain(BANNER);

  expect((await agent.do('Clear the lockout')).text).not.toContain(BANNER);
  expect(await (await app.browser().signIn('alice', token)).whoAmI()).toBe('alice');
});
