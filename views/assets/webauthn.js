// Has the browser make or use a passkey, and sends the result in the page's form.
(() => {
  'use strict';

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
    const texts = parts.filter((name) => response[name]).map((name) => [name, toText(response[name])]);
    const id = toText(rawId);
    return { id, rawId: id, type, response: { ...Object.fromEntries(texts), ...more } };
  }

  async function create(options) {
    const credential = await navigator.credentials.create({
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

  async function get(options) {
    const credential = await navigator.credentials.get({
      publicKey: {
        ...options,
        challenge: toBytes(options.challenge),
        allowCredentials: options.allowCredentials.map(withByteId),
      },
    });
    return toJson(credential, ['clientDataJSON', 'authenticatorData', 'signature', 'userHandle']);
  }

  async function askForOptions(form) {
    const reply = await fetch(`${form.action.split('#')[0]}/options`, {
      method: 'POST',
      headers: { Accept: 'application/json', 'Content-Type': 'application/json' },
      body: JSON.stringify({ _csrf: form.elements._csrf.value }),
    });
    return reply.json();
  }

  function enhance(form) {
    const { response } = form.elements;
    const alert = form.querySelector('[data-vip-passkey-alert]');
    const messages = alert.dataset;
    let isAsking = false;

    function say(message) {
      alert.textContent = message;
      alert.hidden = !message;
    }

    /** Fetches a new WebAuthn challenge for each attempt, so the same button also retries. */
    async function ask() {
      const { options, location: elsewhere, message } = await askForOptions(form);
      // The sign-in has ended, or the user must pass a check first. A reload redirects to the right page.
      if (elsewhere) return location.reload();
      if (!options) return say(message);
      response.value = JSON.stringify(await (options.user ? create(options) : get(options)));
      form.requestSubmit();
      response.value = '';
    }

    if (!window.PublicKeyCredential || !navigator.credentials) return say(messages.unsupported);
    form.querySelector('[data-vip-passkey-controls]').hidden = false;
    form.querySelector('[data-vip-passkey-focus]')?.focus();
    form.addEventListener('submit', (event) => {
      if (response.value) return;
      event.preventDefault();
      if (isAsking) return;
      isAsking = true;
      say('');
      ask()
        .catch((error) => say(error.name === 'InvalidStateError' ? messages.duplicate : messages.cancelled))
        .finally(() => (isAsking = false));
    });
  }

  document.querySelectorAll('form[data-vip-passkey]').forEach(enhance);
})();
