// Makes a `vip` with the options in its argument, and prints the modules then loaded that only push or passkeys need.
const { relative } = require('node:path');
const { createVip, VipClient } = require('passport-symantec-vip');

const ONLY_FOR_THEM =
  /push|passkey|webauthn|phones\.js|(on|ask)-phone|user-services|ceremon|verify-signature|register-key/i;

const { client: clientOptions, ...options } = JSON.parse(process.argv[2]);
const client = new VipClient(clientOptions);
createVip({ client, ...options });

const loaded = Object.keys(require.cache).map((file) => relative(`${__dirname}/../../..`, file));
console.log(JSON.stringify(loaded.filter((file) => ONLY_FOR_THEM.test(file))));
process.exit();
