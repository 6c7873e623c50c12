// Progressive enhancement: every page works without this script.
(() => {
  'use strict';

  const POLL_MS = 1500;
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

  const ask = (url) => fetch(url, { headers: { Accept: 'application/json' }, cache: 'no-store' });

  /** Whether the reply says that the challenge, call or push is gone, as opposed to a temporary fault. */
  const isGone = ({ status }) => status >= 400 && status < 500 && status !== 429;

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
    (function tick() {
      const seconds = Math.ceil((end - Date.now()) / 1000);
      const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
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
      const reply = await ask(url).catch(() => undefined);
      if (reply && isGone(reply) && !isBusy) location.replace(url);
    }
    document.addEventListener('visibilitychange', () => document.hidden || check());
    addEventListener('pageshow', (event) => event.persisted && check());

    if (!('BroadcastChannel' in window)) return;
    const tabs = new BroadcastChannel('passport-symantec-vip');
    tabs.addEventListener('message', check);
    addEventListener('pagehide', () => isBusy && tabs.postMessage('answered'));
  }

  /** Polls `url`, and reloads the page once `hasMovedOn` is true of the JSON reply. */
  function follow(url, hasMovedOn) {
    async function poll() {
      try {
        const reply = await ask(url);
        const isOver = reply.ok ? hasMovedOn(await reply.json()) : isGone(reply);
        if (isOver && !isBusy) return location.reload();
      } catch {
        // The phone that shows this page may be offline while it takes the call.
      }
      setTimeout(poll, POLL_MS);
    }
    setTimeout(poll, POLL_MS);
    // Cancels the Refresh header's reload, which would have a screen reader start over.
    addEventListener('load', () => setTimeout(() => isBusy || window.stop()));
  }

  const followCall = ({ dataset }) => follow(dataset.vipCall, ({ state }) => state !== 'calling');

  function followPush({ dataset }) {
    follow(`${dataset.vipPush}?peek`, ({ state, isSending }) => {
      const hasGoneOut = 'sending' in dataset && !isSending;
      return hasGoneOut || (state !== 'waiting' && state !== 'pushed');
    });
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
      const reply = await fetch(action, request);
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
    const name = element.matches('form') ? 'action' : 'href';
    const url = element.getAttribute(name);
    const isSamePage = name === 'href' && element.href === location.href.split('#')[0];
    if (url && !url.includes('#') && !isSamePage) element.setAttribute(name, url + location.hash);
  }

  function offerCopy(button) {
    const status = document.querySelector('[data-vip-copy-status]');
    const codes = [...document.querySelectorAll('.vip-codes code')].map((code) => code.textContent);
    button.hidden = !navigator.clipboard;
    button.addEventListener('click', () =>
      navigator.clipboard.writeText(codes.join('\n')).then(
        () => (status.textContent = button.dataset.done),
        () => (status.textContent = button.dataset.failed),
      ),
    );
  }

  /** A browser's list of downloads keeps their URLs, and a data URL holds the codes. */
  function downloadFromMemory(link) {
    const text = decodeURIComponent(link.href.slice(link.href.indexOf(',') + 1));
    link.href = URL.createObjectURL(new Blob([text], { type: 'text/plain;charset=utf-8' }));
  }

  function offerPrint(button) {
    button.hidden = false;
    button.addEventListener('click', () => window.print());
  }

  function start() {
    const enhance = (selector, enhancer) => document.querySelectorAll(selector).forEach(enhancer);
    stopDoubleClicks();
    enhance('a, form', leaveToBrowser);
    enhance('form[class*="vip-"], a[class*="vip-"]:not([download])', keepFragment);
    enhance('[class*="vip-"][formaction=""]', (button) => button.removeAttribute('formaction'));
    enhance('[data-vip-countdown]', countDown);
    enhance('[data-vip-wait]', countWaitDown);
    enhance('[data-vip-challenge]', watchChallenge);
    enhance('[data-vip-call]', followCall);
    enhance('[data-vip-push]', followPush);
    enhance('[data-vip-submit]', sendApproved);
    enhance('[data-vip-resend]', resendApproved);
    enhance('[data-vip-copy]', offerCopy);
    enhance('[data-vip-download]', downloadFromMemory);
    enhance('[data-vip-print]', offerPrint);
  }

  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
  else start();
})();
