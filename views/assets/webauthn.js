// Has the browser make or use a passkey, and sends the result in the page's form. Also reports removed passkeys.
(() => {
  'use strict';

  const DEADLINE_MS = 10000;

  /** The message for each of WebAuthn's errors. Browsers give one error for a cancel, a timeout and a missing key. */
  const MESSAGE_BY_ERROR = {
    NotAllowedError: 'cancelled',
    AbortError: 'cancelled',
    InvalidStateError: 'duplicate',
    SecurityError: 'wrongOrigin',
  };

  /** After these refusals the page has nothing left to ask for, as when another tab has finished. */
  const FINISHED = ['nothing_to_verify', 'confirmation_closed'];

  // #region Generated from src/browser/deadline.ts
  /** Settles as `work` does, but rejects as soon as `signal` aborts. */
  function unlessAborted(work, signal) {
    return new Promise((resolve, reject) => {
      const stop = () => reject(new Error('Aborted'));
      if (signal.aborted) stop();
      signal.addEventListener('abort', stop);
      void work.then(resolve, reject).then(() => signal.removeEventListener('abort', stop));
    });
  }

  /** Gives `work` a signal that aborts after `ms`. Read a reply's body inside `work`, so that the deadline covers it. */
  async function withDeadline(ms, work) {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), ms);
    try {
      return await unlessAborted(work(controller.signal), controller.signal);
    } finally {
      clearTimeout(timer);
    }
  }
  // #endregion

  // #region Generated from src/browser/webauthn.ts
  // Converted by hand: some password managers break `toJSON`, and some browsers lack the JSON helpers.
  const toBytes = (text) =>
    Uint8Array.from(atob(text.replace(/-/g, '+').replace(/_/g, '/')), (character) => character.charCodeAt(0));

  const toText = (buffer) =>
    btoa(String.fromCharCode(...new Uint8Array(buffer)))
      .replace(/\+/g, '-')
      .replace(/\//g, '_')
      .replace(/=/g, '');

  const withByteId = (item) => ({ ...item, id: toBytes(item.id) });

  function toJson({ rawId, type, response }, parts, more) {
    const texts = parts.flatMap((name) => {
      const bytes = response[name];
      return bytes ? [[name, toText(bytes)]] : [];
    });
    const id = toText(rawId);
    return { id, rawId: id, type, response: { ...Object.fromEntries(texts), ...more } };
  }

  /** Has the browser make a passkey. It takes and gives JSON. */
  async function create(options, signal) {
    const credential = await navigator.credentials.create({
      signal,
      publicKey: {
        ...options,
        challenge: toBytes(options.challenge),
        user: withByteId(options.user),
        excludeCredentials: options.excludeCredentials.map(withByteId),
      },
    });
    const transports = credential.response.getTransports?.();
    return toJson(credential, ['clientDataJSON', 'attestationObject'], { transports });
  }

  /** Has the browser use a passkey. It takes and gives JSON. */
  async function get(options, signal) {
    const credential = await navigator.credentials.get({
      signal,
      publicKey: {
        ...options,
        challenge: toBytes(options.challenge),
        allowCredentials: options.allowCredentials.map(withByteId),
      },
    });
    return toJson(credential, ['clientDataJSON', 'authenticatorData', 'signature', 'userHandle']);
  }
  // #endregion

  /** Gives the JSON reply, which is empty if an error page came in its place. Gives `undefined` if nothing came. */
  async function askForOptions(form) {
    const { _csrf, label } = form.elements;
    try {
      return await withDeadline(DEADLINE_MS, async (signal) => {
        const reply = await fetch(`${form.action.split('#')[0]}/options`, {
          method: 'POST',
          headers: { Accept: 'application/json', 'Content-Type': 'application/json' },
          body: JSON.stringify({ _csrf: _csrf.value, origin: location.origin, label: label?.value }),
          signal,
        });
        return (await reply.json()) ?? {};
      });
    } catch (error) {
      return error.name === 'SyntaxError' ? {} : undefined;
    }
  }

  function enhance(form) {
    const { response, label } = form.elements;
    const alert = form.querySelector('[data-vip-passkey-alert]');
    let isAsking = false;

    function show(text) {
      alert.textContent = text;
      alert.hidden = !text;
    }

    // An app's own copy of the template may lack the newer messages.
    const say = (name) => show(alert.dataset[name] ?? alert.dataset.cancelled);

    function handleRefusal({ reason, message, location: elsewhere }) {
      // The sign-in has ended, or the user must pass a check first. Sending the form makes the server keep the name.
      if (elsewhere && label?.value) return form.submit();
      if (elsewhere || FINISHED.includes(reason)) return location.reload();
      // A reply with no reason is not the router's, and its message was not written for users.
      if (!reason) return say('unavailable');
      show(message);
      if (reason !== 'invalid_label') return;
      label.setAttribute('aria-invalid', 'true');
      label.focus();
    }

    /** Fetches a new WebAuthn challenge for each attempt, so the same button also retries. */
    async function ask() {
      const reply = await askForOptions(form);
      if (!reply) return say('noAnswer');
      const { options } = reply;
      if (!options) return handleRefusal(reply);
      response.value = JSON.stringify(await (options.user ? create(options) : get(options)));
      form.requestSubmit();
      response.value = '';
    }

    if (!window.isSecureContext) {
      // Browsers hide WebAuthn over plain http. This request makes the server warn the developer.
      void askForOptions(form);
      return say('wrongOrigin');
    }
    if (!window.PublicKeyCredential || !navigator.credentials) return say('unsupported');
    form.querySelector('[data-vip-passkey-controls]').hidden = false;
    form.querySelector('[data-vip-passkey-focus]')?.focus();
    form.addEventListener('submit', (event) => {
      if (response.value) return;
      event.preventDefault();
      if (isAsking) return;
      isAsking = true;
      show('');
      label?.removeAttribute('aria-invalid');
      ask()
        .catch((error) => say(MESSAGE_BY_ERROR[error.name] ?? 'deviceFailed'))
        .finally(() => (isAsking = false));
    });
  }

  /** Lets the browser's password manager delete the passkeys that the account no longer has. */
  async function signalRemoved({ dataset }) {
    // One at a time, since a browser may refuse a second WebAuthn call while one is open.
    for (const credential of JSON.parse(dataset.vipRemovedPasskeys))
      await window.PublicKeyCredential?.signalUnknownCredential?.(credential).catch(() => undefined);
  }

  document.querySelectorAll('form[data-vip-passkey]').forEach(enhance);
  document.querySelectorAll('[data-vip-removed-passkeys]').forEach(signalRemoved);
})();
