import type { ErrorCode } from './refusal';

/** `vip.admin` refused a request, and changed nothing. */
export class AdminError extends Error {
  static {
    this.prototype.name = 'AdminError';
  }

  constructor(
    /** One of the routes' error codes, such as `unknown_factor`. */
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}
