// A new process that loads the package and makes one call. It prints the CPU time that this took, in µs.
import type * as Main from '../src';
import { requireFrom } from './built';
import type { Connection, Login } from './fixed-string';

const { build, connection, login } = JSON.parse(process.argv[2] ?? '') as {
  build: string;
  connection: Connection;
  login: Login;
};

const before = process.cpuUsage();
const { VipClient } = requireFrom(build) as typeof Main;
const client = new VipClient(connection);
void client.validate(login).then(() => {
  const { user, system } = process.cpuUsage(before);
  console.log(user + system);
  client.close();
});
