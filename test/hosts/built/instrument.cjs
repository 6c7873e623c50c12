// What a monitoring agent does ahead of the app. It prints the path of each request that it saw leave.
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');

const requestHook = (_span, request) => request.path && console.log(`Traced ${request.path}`);
registerInstrumentations({ instrumentations: [new HttpInstrumentation({ requestHook })] });
