import type * as Server from '@simplewebauthn/server';
import type * as Helpers from '@simplewebauthn/server/helpers';

type Library = typeof Server & { helpers: typeof Helpers };

let library: Library | undefined;

/** Loads the optional peer on first use. Bundlers forgive a missing package only if its `require` stands in a `try`. */
export function webAuthn(): Library {
  try {
    library ??= {
      ...(require('@simplewebauthn/server') as typeof Server),
      helpers: require('@simplewebauthn/server/helpers') as typeof Helpers,
    };
    return library;
  } catch (cause) {
    const message =
      'createVip: the option passkeys needs a library that did not load. Run: npm install @simplewebauthn/server@13';
    throw new TypeError(message, { cause });
  }
}
