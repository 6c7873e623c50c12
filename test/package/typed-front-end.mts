// Only compiled, never run. It fails if the browser client's types stop narrowing.
import {
  createBrowserClient,
  type BrowserClient,
  type BrowserClientOptions,
  type ConfirmationClient,
  type Factor,
  type Refusal,
} from 'passport-symantec-vip/browser';

declare function is<T>(value: T): void;

const options: BrowserClientOptions = { url: '/vip', headers: async () => ({ Authorization: 'a' }), fetch };
is<BrowserClientOptions>({ url: '/vip', headers: () => (Date.now() > 0 ? { Authorization: 'a' } : {}) });
const vip = createBrowserClient<{ token: string }>(options);
is<BrowserClient>(vip);

export async function narrowsOnStep() {
  const { ok, step, factors, types } = await vip.challenge();
  is<boolean>(ok);
  // @ts-expect-error A refusal has no factors.
  is<Factor[]>(factors);
  if (step === 'verify') is<[Factor[], undefined, true]>([factors, types, ok]);
  if (step === 'enroll') is<string[]>(types);
  // @ts-expect-error There is no such step.
  if (step === 'sms') return;

  const challenge = await vip.challenge();
  if (challenge.step === 'done') is<string | undefined>(challenge.token);
}

export async function narrowsOnOk() {
  const result = await vip.verify({ code: '123456' });
  // @ts-expect-error It may be a refusal.
  is(result.token);
  // @ts-expect-error It may be a success.
  is(result.message);
  if (result.ok) is<[string | undefined, string[] | undefined]>([result.token, result.recoveryCodes]);
  else is<string>(result.message);
  if (!result.ok) is<Refusal>(result);
  // @ts-expect-error A number would lose its leading zeros.
  await vip.verify({ code: 123456 });

  const plain = await createBrowserClient({ url: '/vip' }).push({ onNumber: is<string> });
  if (plain.ok) is<string | undefined>(plain.location);
  // @ts-expect-error Nobody has said what onLogin answers.
  if (plain.ok) is(plain.token);
}

export async function narrowsOnError() {
  const result = await vip.request<{ id: number }>('/transfer', { body: { amount: 5 } });
  // @ts-expect-error Not every refusal holds a request.
  if (!result.ok) await result.retry();
  switch (result.error) {
    case undefined:
      return is<number>(result.body.id);
    case 'confirmation_required': {
      is<[string, ConfirmationClient]>([result.confirmationId, result.confirmation]);
      const again = await result.retry();
      return again.ok && is<number>(again.body.id);
    }
    case 'step_up_required':
      // @ts-expect-error A step-up has no confirmation.
      is(result.confirmationId);
      return result.retry();
    case 'invalid_code':
    case 'push_denied':
      return is<number | undefined>(result.attemptsLeft);
    // @ts-expect-error There is no such error.
    case 'wrong_code':
      return;
  }
}

export async function servesBoth(check: BrowserClient | ConfirmationClient, signal: AbortSignal) {
  await check.send({ factor: 'id' });
  await check.verify({ code: '123456', factor: 'id' });
  await check.push({ onNumber: is<string>, signal });
  await check.passkey({ signal });
  await check.cancel();
}

export const adopts = async () => vip.adopt(await fetch('/a'), (headers) => fetch('/a', { headers }));
