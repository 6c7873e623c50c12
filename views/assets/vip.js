// Progressive enhancement: every page works without this script.
(() => {
  'use strict';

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

  // #region Generated from src/browser/polling.ts
  const POLL_MS = 1500;

  /** A poll that gets no reply in this time is given up, so the next one comes within ten seconds. */
  const POLL_REPLY_MS = 8000;

  /** Whether the reply says that the challenge, call or push is gone, as opposed to a temporary fault. */
  const isGone = ({ status }) => status >= 400 && status < 500 && status !== 429;

  /**
   * Repeats `check`, one call at a time and with a pause before each, until it gives a `result`. It may give
   * `retryAfter`, in seconds, to make the next pause longer.
   */
  async function poll(check) {
    let pause = POLL_MS;
    for (;;) {
      await new Promise((resume) => setTimeout(resume, pause));
      const { result, retryAfter = 0 } = (await check()) ?? {};
      if (result) return result;
      pause = Math.max(POLL_MS, retryAfter * 1000);
    }
  }
  // #endregion

  // The app's own handler may take longer than ours.
  const APP_REPLY_MS = 60000;
  // Longer than a slow reply takes. After this time, someone who pressed Stop can send the form again.
  const BUSY_MS = 15000;

  // A form that is answered with a file leaves the page in place, so only its double click is stopped.
  const FILE_BUSY_MS = 700;

  let isBusy = false;
  let busyTimer;

  function setBusy(busy, ms = BUSY_MS) {
    isBusy = busy;
    document.documentElement.classList.toggle('vip-busy', busy);
    clearTimeout(busyTimer);
    if (busy) busyTimer = setTimeout(setBusy, ms, false);
  }

  /**
   * Gives the JSON reply, `{ state: 'gone' }`, or nothing after a temporary fault. With `peek`, a request leaves the
   * session and its cookie alone, and completes no login.
   */
  function ask(url) {
    const peek = `${url}${url.includes('?') ? '&' : '?'}peek`;
    return withDeadline(POLL_REPLY_MS, async (signal) => {
      const reply = await fetch(peek, { headers: { Accept: 'application/json' }, cache: 'no-store', signal });
      if (reply.ok) return reply.json();
      return isGone(reply) ? { state: 'gone' } : undefined;
    });
  }

  const hasTyped = () => [...document.querySelectorAll('.vip-input')].some(({ value }) => value !== '');

  const rememberBox = () => document.querySelector('.vip-check [name="remember"]');

  function stopDoubleClicks() {
    document.addEventListener('submit', (event) => {
      if (event.defaultPrevented) return;
      if (isBusy) event.preventDefault();
      else setBusy(true, event.target.matches('[data-vip-file]') ? FILE_BUSY_MS : BUSY_MS);
    });
    addEventListener('pageshow', (event) => event.persisted && setBusy(false));
  }

  function countDown(button) {
    const end = Date.now() + Number(button.dataset.vipCountdown) * 1000;
    const label = button.textContent;
    const status = button.parentElement.querySelector('[data-vip-countdown-over]');
    (function tick() {
      const seconds = Math.ceil((end - Date.now()) / 1000);
      const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
      if (status && button.disabled && seconds <= 0) status.textContent = status.dataset.vipCountdownOver;
      button.disabled = seconds > 0;
      button.textContent = seconds > 0 ? `${label} (${clock})` : label;
      if (seconds > 0) setTimeout(tick, 250);
    })();
  }

  function countWaitDown(message) {
    const { vipWait, lead, waiting, over } = message.dataset;
    const end = Date.now() + Number(vipWait) * 1000;
    const format = new Intl.RelativeTimeFormat(document.documentElement.lang || undefined);
    function when(seconds) {
      if (seconds >= 7200) return format.format(Math.ceil(seconds / 3600), 'hour');
      return seconds >= 120
        ? format.format(Math.ceil(seconds / 60), 'minute')
        : format.format(seconds, 'second');
    }
    function tick() {
      const seconds = Math.ceil((end - Date.now()) / 1000);
      // A screen reader is told of the end, and not of every second.
      message.setAttribute('aria-live', seconds > 0 ? 'off' : 'polite');
      message.textContent = seconds > 0 ? `${lead} ${waiting.replace('{when}', when(seconds))}` : over;
      if (seconds > 0) setTimeout(tick, 1000);
      else if ('reloads' in message.dataset && !isBusy && !hasTyped()) location.reload();
    }
    setTimeout(tick, 1000);
  }

  /**
   * Moves on once another tab has ended the challenge. It never polls: a request that races with
   * the other tab's login carries the old session id, and its reply could overwrite the new cookie.
   */
  function watchChallenge(element) {
    const url = element.dataset.vipChallenge;
    async function check() {
      if (isBusy) return;
      const status = await ask(url).catch(() => undefined);
      if (status?.state === 'gone' && !isBusy) location.replace(url);
    }
    document.addEventListener('visibilitychange', () => document.hidden || check());
    addEventListener('pageshow', (event) => event.persisted && check());

    if (!('BroadcastChannel' in window)) return;
    const tabs = new BroadcastChannel('passport-symantec-vip');
    tabs.addEventListener('message', check);
    addEventListener('pagehide', () => isBusy && tabs.postMessage('answered'));
  }

  /** Polls `url` until `onReply` gives `true`. It gets the JSON reply, or `{ state: 'gone' }`. */
  function follow(url, onReply) {
    poll(async () => {
      try {
        const status = isBusy ? undefined : await ask(url);
        return { result: status && !isBusy && onReply(status) };
      } catch {
        // The phone that shows this page may be offline while it takes the call.
        return undefined;
      }
    });
  }

  /** For a page that only waits. It is reloaded once `hasMovedOn` is true of a reply. */
  function reloadWhen(url, hasMovedOn) {
    follow(url, (status) => {
      if (hasMovedOn(status)) location.reload();
      return hasMovedOn(status);
    });
    // Cancels the Refresh header's reload, which would have a screen reader start over.
    addEventListener('load', () => setTimeout(() => isBusy || window.stop()));
  }

  const followCall = ({ dataset }) => reloadWhen(dataset.vipCall, ({ state }) => state !== 'calling');

  const isWaiting = ({ state }) => state === 'waiting' || state === 'pushed';

  /** Whether the push has gone out since the page was drawn, so that there may be a number to show. */
  const hasGoneOut = (dataset, { isSending }) => 'sending' in dataset && !isSending;

  function followPush({ dataset }) {
    reloadWhen(dataset.vipPush, (status) => !isWaiting(status) || hasGoneOut(dataset, status));
  }

  /** For a page that asks for something else. A push that comes to nothing must not take away what the user is typing. */
  function followPushAside(banner) {
    const url = banner.dataset.vipPushAside;
    follow(url, (status) => {
      if (isWaiting(status)) {
        if (hasGoneOut(banner.dataset, status) && !hasTyped()) location.reload();
        return false;
      }
      if (['approved', 'denied', 'gone'].includes(status.state)) {
        const box = rememberBox();
        setBusy(true);
        location.assign(url + (box ? `?remember=${box.checked}` : '') + location.hash);
      } else {
        banner.querySelector('[data-vip-push-open]').hidden = true;
        banner.querySelector('[data-vip-push-ended]').hidden = false;
      }
      return true;
    });
  }

  /** The server learns of a tick only when a form is sent. This carries it over a link or a reload as well. */
  function carryRemember(box) {
    // The CSRF token is new for each login, so a tick is not carried into the next.
    const login = box.form.elements._csrf?.value;
    try {
      const [storedLogin, isChecked] = JSON.parse(sessionStorage.getItem('vip.remember')) ?? [];
      if (storedLogin === login) box.checked = isChecked;
      const store = sessionStorage;
      box.addEventListener('change', () =>
        store.setItem('vip.remember', JSON.stringify([login, box.checked])),
      );
    } catch {
      // The browser allows no storage.
    }
  }

  function sendApproved(form) {
    setBusy(true);
    // The form's fields are the app's, and one named "submit" would hide the method.
    HTMLFormElement.prototype.submit.call(form);
  }

  /** Sends the approved request of htmx or Inertia again, and goes where its reply leads. */
  async function resendApproved(link) {
    const { action, ...request } = JSON.parse(link.dataset.vipResend);
    setBusy(true);
    // Leaving early could cut the request off.
    link.addEventListener('click', (event) => isBusy && event.preventDefault());
    try {
      const reply = await withDeadline(APP_REPLY_MS, (signal) => fetch(action, { ...request, signal }));
      const next = ['HX-Redirect', 'X-Inertia-Location'].map((name) => reply.headers.get(name)).find(Boolean);
      if (next || reply.ok) return location.replace(next ?? link.href);
    } catch {
      // The request may have arrived all the same, which the message allows for.
    }
    const banner = document.createElement('p');
    banner.className = 'vip-banner vip-banner-error';
    banner.setAttribute('role', 'alert');
    banner.textContent = link.dataset.failed;
    document.querySelector('[data-vip-outcome]')?.replaceWith(banner);
    setBusy(false);
  }

  /** If the app's layout loads Turbo or htmx, they would show the next page under this page's CSP. */
  function leaveToBrowser(element) {
    element.setAttribute('data-turbo', 'false');
    element.setAttribute('hx-boost', 'false');
  }

  /** A browser carries the fragment of the link that led here through redirects, but not through forms and links. */
  function keepFragment(element) {
    const name = ['href', 'formaction'].find((each) => element.hasAttribute(each)) ?? 'action';
    const url = element.getAttribute(name);
    const isSamePage = name === 'href' && element.href === location.href.split('#')[0];
    if (url && !url.includes('#') && !isSamePage) element.setAttribute(name, url + location.hash);
  }

  /** The button copies its own `data-vip-copy`, or else the recovery codes. */
  function offerCopy(button) {
    const status = document.querySelector('[data-vip-copy-status]');
    const codes = [...document.querySelectorAll('.vip-codes code')].map((code) => code.textContent);
    button.hidden = !navigator.clipboard;
    button.addEventListener('click', () =>
      navigator.clipboard.writeText(button.dataset.vipCopy || codes.join('\n')).then(
        () => {
          status.textContent = button.dataset.done;
          reportSaved();
        },
        () => (status.textContent = button.dataset.failed),
      ),
    );
  }

  /** A browser's list of downloads keeps their URLs, and a data URL holds the codes. */
  function downloadFromMemory(link) {
    const text = decodeURIComponent(link.href.slice(link.href.indexOf(',') + 1));
    link.href = URL.createObjectURL(new Blob([text], { type: 'text/plain;charset=utf-8' }));
    link.addEventListener('click', reportSaved);
  }

  function offerPrint(button) {
    button.hidden = false;
    button.addEventListener('click', () => {
      reportSaved();
      window.print();
    });
  }

  /** Tells the server that the recovery codes were copied, downloaded or printed, which counts as saving them. */
  async function reportSaved() {
    const tools = document.querySelector('[data-vip-saved]');
    if (!tools) return;
    try {
      const reply = await fetch(tools.dataset.vipSaved, {
        method: 'POST',
        headers: { 'Content-Type': 'application/json' },
        body: tools.dataset.body,
        // The user may close the tab at once.
        keepalive: true,
        signal: AbortSignal.timeout?.(BUSY_MS),
      });
      const { reason, message } = await reply.json();
      if (reason === 'recovery_codes_replaced')
        document.querySelector('[data-vip-copy-status]').textContent = message;
    } catch {
      // The codes work all the same. The link under them saves them too, or else the next login asks.
    }
  }

  /** The server wrote the time in its own zone. */
  function showInOwnZone(time) {
    const format = new Intl.DateTimeFormat(time.lang, JSON.parse(time.dataset.vipTime));
    time.textContent = format.format(new Date(time.dateTime));
  }

  function start() {
    const enhance = (selector, enhancer) => document.querySelectorAll(selector).forEach(enhancer);
    stopDoubleClicks();
    enhance('a, form', leaveToBrowser);
    enhance('form[class*="vip-"], a[class*="vip-"]:not([download])', keepFragment);
    enhance('[class*="vip-"][formaction=""]', (button) => button.removeAttribute('formaction'));
    enhance('button[class*="vip-"][formaction]', keepFragment);
    enhance('.vip-check [name="remember"]', carryRemember);
    enhance('[data-vip-countdown]', countDown);
    enhance('[data-vip-wait]', countWaitDown);
    enhance('[data-vip-challenge]', watchChallenge);
    enhance('[data-vip-call]', followCall);
    enhance('[data-vip-push]', followPush);
    enhance('[data-vip-push-aside]', followPushAside);
    enhance('[data-vip-submit]', sendApproved);
    enhance('[data-vip-resend]', resendApproved);
    enhance('[data-vip-copy]', offerCopy);
    enhance('[data-vip-download]', downloadFromMemory);
    enhance('[data-vip-print]', offerPrint);
    enhance('[data-vip-time]', showInOwnZone);
  }

  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
  else start();
})();
