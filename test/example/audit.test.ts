import { expect, test } from 'vitest';
import { Agent } from '../help-desk/agent';
import { Browser } from '../support/app';
import { startBank } from './bank';

test("the bank's audit page says who has not enrolled, what expires, and what an agent did", async () => {
  const bank = await startBank();
  const browser = new Browser(bank.url);
  await browser.form('/login', { username: 'agent', password: 'demo' });
  await browser.verify((await bank.token('agent')).code);
  const agent = new Agent(browser);
  await (await agent.find('phone')).do('Suspend', { reason: 'Stolen' });

  const { text } = await agent.open('/audit');
  expect(text).toContain('Not enrolled: 1 newcomer');
  expect(text).toContain('within a quarter: 1 tokens: Spare');
  expect(text).toMatch(/What agent did .*suspend phone Stolen/);
}, 60_000);
