import { expect, it } from 'vitest';
import { failureOf, startStub, userReply } from '../client/stub';
import { complaints, describeWithSchema, USER_SERVICES } from './schema';

describeWithSchema("the client's requests to the directory", () => {
  it.each(['1.1', '1.2'] as const)("conform to the vendor's XSD in SOAP %s", async (soapVersion) => {
    const { client, seen } = await startStub((request) => userReply(request, '6003'), { soapVersion });
    for (const userId of ['a', '<![CDATA[R&D\\é]]>', '😀'.repeat(128)]) {
      for (const authorizerAccountId of [undefined, '12345678']) {
        await failureOf(client.getUserInfo({ userId, authorizerAccountId }));
        await failureOf(client.authenticateUser({ userId, authorizerAccountId, code: '012345' }));
      }
    }
    const requests = seen.map(({ body }) => body);
    expect(await complaints(requests, soapVersion, USER_SERVICES)).toEqual(Array(12).fill(undefined));
  });
});
