import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { VipClient } from '../../src';
import { simulator } from '../../src/cli/simulator';
import { RawClient } from '../simulator/raw-client';

let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'vip-simulator-'))));
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

/** Starts the command. `stop` calls only the command's own handler for the signal. */
async function run(signal: NodeJS.Signals, ...args: string[]) {
  const before = process.listeners(signal);
  const printed = new Promise<string>((resolve) => vi.spyOn(console, 'log').mockImplementation(resolve));
  const exitCode = simulator.run(['--out', join(folder, 'certificates'), ...args]);
  const output = String(await Promise.race([printed, exitCode]));
  const stop = () => {
    for (const listener of process.listeners(signal)) if (!before.includes(listener)) listener(signal);
    return exitCode;
  };
  return { output, stop };
}

describe('the simulator command', () => {
  it('gives another program all that it needs to validate a code', async () => {
    const { output, stop } = await run('SIGTERM', '--json');
    const { url, phoneUrl, certificate, ca } = JSON.parse(output);
    const pem = readFileSync(certificate, 'utf8');
    const raw = new RawClient({ url, certificate: pem, key: pem, ca: readFileSync(ca, 'utf8') });
    const { tokens } = await (await fetch(phoneUrl, { headers: { Accept: 'application/json' } })).json();

    expect(await raw.code('Validate', { TokenId: tokens[0].id, OTP: tokens[0].code })).toBe('0000');
    expect(statSync(certificate).mode & 0o077).toBe(0);
    expect(await stop()).toBe(0);
    await expect(raw.call('GetServerTime')).rejects.toThrow();
  });

  it('tells a person where things are, and prints no key', async () => {
    const { output, stop } = await run('SIGINT');
    expect(await stop()).toBe(0);
    expect(output).toMatch(/Service +https:\/\/127\.0\.0\.1:\d+\n +Phone page +http:/);
    expect(output).toContain(join(folder, 'certificates', 'client.pem'));
    expect(output).not.toContain('PRIVATE KEY');
  });

  it.each(['my #1 "app"', "ann's #1 \\new", "ann's `#1`", 'all \' " ` three'])(
    'writes settings that node --env-file reads, in the folder %s',
    async (name) => {
      const { output, stop } = await run('SIGINT', '--out', join(folder, name));
      onTestFinished(async () => void (await stop()));
      const [, flag] = /node (--env-file=.*) app\.js/.exec(output)!;
      const command = `"$0" ${flag} -p 'JSON.stringify(process.env)'`;
      const env = JSON.parse(
        execFileSync('/bin/sh', ['-c', command, process.execPath], { env: {}, encoding: 'utf8' }),
      );
      expect(env).toMatchObject({
        VIP_URL: expect.stringMatching(/^https:\/\/127\.0\.0\.1:\d+$/),
        VIP_CERTIFICATE: join(folder, name, 'client.pem'),
        VIP_CA: join(folder, name, 'ca.pem'),
        VIP_PASSPHRASE: '',
      });
    },
  );

  it('writes a certificate to renew with, and one that it refuses', async () => {
    const { output, stop } = await run('SIGINT', '--json');
    const { url, certificate, ca, renewedCertificate, refusedCertificate } = JSON.parse(output);
    const client = new VipClient({ url, certificate: readFileSync(certificate), ca: readFileSync(ca) });
    onTestFinished(async () => void (client.close(), await stop()));

    await expect(client.renewCertificate(readFileSync(refusedCertificate))).rejects.toThrow('4e02');
    await client.renewCertificate(readFileSync(renewedCertificate));
  });

  it('says how to log in, and that a variable of the shell would win over the file', async () => {
    vi.stubEnv('VIP_URL', 'https://127.0.0.1:1');
    const { output, stop } = await run('SIGINT');
    await stop();
    expect(output).toMatch(/Token +(\w+) \(event, enabled\).*credential ID \1, and its code from http/s);
    expect(output).toContain('This shell sets VIP_URL');
  });

  it.each([
    [['--port', 'https'], '--port must be a whole number from 0 to 65535'],
    [['--lock-after', '1'], '--lock-after must be a whole number from 2 to 64'],
    [['--prot', '1'], '--prot'],
  ])('refuses %j', async (args, message) => {
    await expect(simulator.run(args)).rejects.toThrow(message);
  });

  it('says when it cannot write the certificates', async () => {
    writeFileSync(join(folder, 'file'), '');
    await expect(simulator.run(['--out', join(folder, 'file')])).rejects.toThrow('Choose another --out');
  });
});
