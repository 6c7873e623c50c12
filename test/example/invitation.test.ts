import { expect, test } from 'vitest';
import { Agent } from '../help-desk/agent';
import { Browser } from '../support/app';
import { startBank } from './bank';

test('an agent invites a member, whose code from the mailbox leads to enrollment and a notice', async () => {
  const bank = await startBank();
  async function givePassword(username: string) {
    const browser = new Browser(bank.url);
    await browser.form('/login', { username, password: 'demo' });
    return new Agent(browser).open('/vip');
  }
  const mailbox = async () => (await new Agent(new Browser(bank.url)).open('/mailbox')).text;
  const member = await givePassword('invitee');
  expect((await member.browser.post('/vip/enroll/sms', { phone: '202 555 0100' })).status).toBe(403);

  const agent = await (await givePassword('agent')).submit({ code: (await bank.token('agent')).code });
  await (await agent.find('Ivy')).do('Invite', { checkedOtherwise: 'Opened the account at the branch' });
  const [, code] = /to invitee@example\.com .*?((\w{4}-){3}\w{4})/.exec(await mailbox())!;

  await (await member.submit({ code })).open('/vip/enroll/sms');
  await (await member.submit({ phone: '202 555 0100' })).submit({ code: await bank.lastCode() });
  expect(member.text).toContain('Save your recovery codes');
  expect(await mailbox()).toMatch(
    /A sign-in method was added to invitee@example\.com .*Text message \(•••• 0100\)/,
  );
}, 60_000);
