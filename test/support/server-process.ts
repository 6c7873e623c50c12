import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';

export interface TestServer {
  port: number;
  url: string;
  /** Ends the server for good and deletes its data. Safe in any state, and twice. */
  stop(): Promise<void>;
  /** A crash: SIGKILL. The data stays for `restart`. */
  kill(): Promise<void>;
  /** Connections stay open, but nothing answers until `thaw`. */
  freeze(): void;
  thaw(): void;
  /** Starts it again on the same port and data, after a crash if it is still running. */
  restart(): Promise<void>;
}

interface Launch {
  program: string;
  args: (port: number) => string[];
  url: (port: number) => string;
  /** What the server logs once it takes connections. */
  ready: RegExp;
  /** Its data, deleted with it. */
  dir: string;
  stopSignal: 'KILL' | 'QUIT';
  user?: { uid: number; gid: number };
}

const CHILDREN = '$(cat /proc/$1/task/$1/children 2>/dev/null || pgrep -P $1)';
// Its input ends when the test process does, even by SIGKILL, where no exit handler would run.
const WATCHDOG = `read line; [ -z "$1" ] || { kill -CONT ${CHILDREN} $1; kill -$2 $1; sleep 1; }; rm -rf "$3"`;

export function findProgram(name: string, moreFolders: string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...moreFolders];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** A missing server skips its tests on a developer's machine, and fails them in CI. The quick run uses none. */
export function isInstalled(path: string | undefined, name: string, debianPackage: string): boolean {
  if (process.env.WITHOUT_SERVERS === 'true') return false;
  if (path) return true;
  const problem = `${name} was not found. Install it (on Debian: apt-get install ${debianPackage}).`;
  if (process.env.CI === 'true') throw new Error(problem);
  return skipLoudly(problem);
}

export function skipLoudly(problem: string): false {
  process.stderr.write(`\n${'!'.repeat(80)}\nTESTS SKIPPED: ${problem}\n${'!'.repeat(80)}\n\n`);
  return false;
}

export async function startServer(launch: Launch): Promise<TestServer> {
  let port = 0;
  let server: ChildProcess | undefined;
  let watchdog: ChildProcess | undefined;
  const isRunning = () => server?.pid !== undefined && server.exitCode === null && server.signalCode === null;

  /** The parent stops first, so that it forks no child that the signal would miss. */
  function signalAll(signal: 'STOP' | 'CONT' | 'KILL') {
    if (!isRunning()) return;
    // On a busy machine, a server's other threads go on answering until one of them has taken the signal.
    const untilStopped = "while ps -o state= -p $1 | grep -q '[RSD]'; do sleep 0.01; done";
    const script = `kill -STOP $1; ${untilStopped}; kill -${signal} ${CHILDREN} $1; true`;
    execFileSync('sh', ['-c', script, 'sh', String(server!.pid)], { stdio: 'ignore' });
  }

  function watch(pid: number | '') {
    watchdog?.kill('SIGKILL');
    const args = ['-c', WATCHDOG, 'sh', String(pid), launch.stopSignal, launch.dir];
    watchdog = spawn('sh', args, { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  }

  async function run() {
    const { program, args, dir, user, ready } = launch;
    server = spawn(program, args(port), { cwd: dir, stdio: ['ignore', 'pipe', 'pipe'], ...user });
    watch(server.pid ?? '');
    await untilLogged(server, ready);
  }

  async function end(send: () => void) {
    if (!isRunning()) return;
    const exited = once(server!, 'exit');
    send();
    await exited;
    watch('');
  }

  const kill = () => end(() => signalAll('KILL'));

  async function stop() {
    signalAll('CONT');
    await end(() => server!.kill(`SIG${launch.stopSignal}`));
    watchdog?.kill('SIGKILL');
    rmSync(launch.dir, { recursive: true, force: true, maxRetries: 3 });
  }

  try {
    await retried(async () => {
      port = await freePort();
      await run();
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    port,
    url: launch.url(port),
    stop,
    kill,
    freeze: () => signalAll('STOP'),
    thaw: () => signalAll('CONT'),
    restart: () => kill().then(() => retried(run)),
  };
}

/** Another test may take a port first, and a killed server's children take a moment to go. */
async function retried(start: () => Promise<void>) {
  for (let triesLeft = 10; ; triesLeft--) {
    try {
      return await start();
    } catch (error) {
      if (triesLeft === 0) throw error;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
}

function untilLogged(server: ChildProcess, ready: RegExp): Promise<void> {
  return new Promise((resolve, reject) => {
    let log = '';
    const onData = (chunk: Buffer) => {
      log = log.slice(-4000) + chunk;
      if (ready.test(log)) resolve();
    };
    server.stdout!.on('data', onData);
    server.stderr!.on('data', onData);
    server.on('error', reject);
    server.on('close', () => reject(new Error(`${server.spawnfile} did not start:\n${log}`)));
  });
}

/** Below the range that the system hands out, so that no socket takes it while its server is down. */
async function freePort(): Promise<number> {
  const port = randomInt(10_000, 20_000);
  const probe = createServer().listen(port, '127.0.0.1');
  await once(probe, 'listening');
  await new Promise((resolve) => probe.close(resolve));
  return port;
}
