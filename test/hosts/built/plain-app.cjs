// An app that is made as its module loads.
const { createTestVipSync } = require('passport-symantec-vip/testing');
const { createApp } = require('../../package/app.cjs');

exports.vip = createTestVipSync({ appName: 'Example Bank' });
exports.app = createApp(exports.vip);
