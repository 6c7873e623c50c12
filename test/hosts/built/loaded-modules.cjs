// Makes a `vip` with the options in its argument, and prints which of the optional or large libraries that has loaded.
const { createVip, VipClient } = require('passport-symantec-vip');

const LIBRARIES = ['@simplewebauthn', 'libphonenumber-js', 'node_modules/ejs'];

const { client: clientOptions, ...options } = JSON.parse(process.argv[2]);
const client = new VipClient(clientOptions);
createVip({ client, ...options });

const files = Object.keys(require.cache);
console.log(JSON.stringify(LIBRARIES.filter((name) => files.some((file) => file.includes(name)))));
process.exit();
