import { logIn } from './log-in.cjs';

const { start } = await import(process.argv[2]);
const started = await start();
await logIn(started);
await started.close();
