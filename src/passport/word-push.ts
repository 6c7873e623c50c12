import { isIP } from 'node:net';
import type { Request } from 'express';
import type { WordRequest } from '../flow/push/login';
import { describeBrowser } from './cookies';
import type { VipInstance } from './instance';

/** Names the app, the browser and the address that ask. No header's own text gets in, since a stranger may have written it. */
export const wordPush =
  (instance: VipInstance, req: Request): WordRequest =>
  (purpose) => {
    const { t } = instance.languageOf(req);
    const { appName } = instance.services.settings;
    const title = t(purpose === 'login' ? 'push.login' : 'title.step-up');
    const browser = describeBrowser(req.headers['user-agent']) || t('devices.unknown');
    const address = req.ip?.replace(/^::ffff:|%.*/g, '') ?? '';
    return {
      title: appName ? `${appName}: ${title}` : title,
      about: t('push.from', { browser, address: isIP(address) ? address : '?' }),
    };
  };
