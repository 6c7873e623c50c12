const { createVip, VipClient } = require('passport-symantec-vip');
const { startSimulator } = require('passport-symantec-vip/simulator');
const { createApp } = require('./app.cjs');
const { logIn } = require('./log-in.cjs');

// The process must end by itself once both are closed.
startSimulator().then(async (simulator) => {
  const client = new VipClient(simulator.clientOptions);
  const vip = createVip({ client });
  await logIn({ app: createApp(vip), vip, simulator });
  client.close();
  await simulator.close();
});
