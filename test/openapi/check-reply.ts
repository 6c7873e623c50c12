import { document, mismatchOf, resolve, schemaRef, toOpenApiPath } from './document';

/** A JSON reply that the package has written. */
export interface Reply {
  method: string;
  /** The route's path, as Express has it. It is unset if our middleware answered for a route of the app's. */
  route?: string;
  status: number;
  body: any;
  /** Whether the app's `onLogin` had answered this request with JSON of its own. */
  followsAppJson?: boolean;
}

const APP_REPLY = schemaRef('AppReply');

const APP_ROUTE_RESPONSES = [
  'SecondFactorRequired',
  'StepUpRequired',
  'ConfirmationRequired',
  'OtherRefusal',
].map((name) => document.components.responses[name]);

const STATUS_OF_ERROR: Record<string, number> = document.components.schemas.ErrorCode['x-statuses'];

const schemaOf = (response: any) => response?.content?.['application/json'].schema;

/** Our own replies may not pass as an `AppReply`, which anything would. */
function withoutAppReply(schema: any) {
  return schema.anyOf ? { anyOf: schema.anyOf.filter(({ $ref }: any) => $ref !== APP_REPLY.$ref) } : schema;
}

/** The package passes the reply of `onLogin` on only to add recovery codes: to its JSON, or beside its `body`. */
const isFromApp = ({ body, followsAppJson }: Reply) =>
  'recoveryCodes' in body && (followsAppJson || 'body' in body || body.ok === false);

function checkMiddlewareReply({ status, body }: Reply) {
  // `api.login` answers so if no factor is needed, and `onLogin` calls `next()`.
  if (status === 200) return mismatchOf(schemaRef('Ok'), body);
  const response = APP_ROUTE_RESPONSES.find((each) => each['x-error-codes'].includes(body.error));
  if (!response) return `the error ${body.error} is not documented for our middleware`;
  if (status !== STATUS_OF_ERROR[body.error]) return `the error ${body.error} has another status`;
  return mismatchOf(schemaOf(response), body);
}

function checkRouteReply(route: string, reply: Reply) {
  const { method, status, body } = reply;
  const operation = document.paths[toOpenApiPath(route)]?.[method === 'HEAD' ? 'get' : method.toLowerCase()];
  if (!operation) return 'the route is not documented';

  const mayBeFromApp = schemaOf(operation.responses[200]).anyOf?.some(
    ({ $ref }: any) => $ref === APP_REPLY.$ref,
  );
  if (mayBeFromApp && isFromApp(reply)) return mismatchOf(APP_REPLY, body);

  const response = resolve(operation.responses[status]);
  if (!schemaOf(response)) return 'the status is not documented';
  if (status >= 400 && !response['x-error-codes'].includes(body.error))
    return `the error ${body.error} is not documented for this status`;
  return mismatchOf(withoutAppReply(schemaOf(response)), body);
}

/** Says how a reply differs from openapi.json, or gives `undefined` if it is documented. */
export function checkReply(reply: Reply): string | undefined {
  const { method, route, status, body } = reply;
  const fault = route === undefined ? checkMiddlewareReply(reply) : checkRouteReply(route, reply);
  return (
    fault &&
    `${method} ${route ?? "on a route of the app's"} answered ${status}, but ${fault}: ${JSON.stringify(body)}`
  );
}
