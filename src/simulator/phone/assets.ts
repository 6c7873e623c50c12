const STYLE = `
:root { color-scheme: light dark; --page: #f3f4f7; --card: #fff; --ink: #1b2130; --soft: #596174;
  --line: #d9dce5; --accent: #2450c8; --good: #146c3a; --bad: #b3261e; }
@media (prefers-color-scheme: dark) {
  :root { --page: #12151c; --card: #1c212c; --ink: #e9ecf3; --soft: #a3abbd;
    --line: #343b4b; --accent: #9db6ff; --good: #72d69b; --bad: #ffa199; }
}
* { box-sizing: border-box; }
body { max-width: 58rem; margin: 0 auto; padding: 1.5rem 1rem; background: var(--page); color: var(--ink);
  font: 1rem/1.45 system-ui, sans-serif; }
header, .row { display: flex; flex-wrap: wrap; gap: .5rem .75rem; justify-content: space-between; align-items: baseline; }
main { display: grid; gap: 0 1.5rem; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); }
@media (min-width: 44rem) { main { grid-template-columns: 1fr 1fr; } }
h1, h3, p { margin: 0; }
h1 { font-size: 1.5rem; }
h2 { margin: 1.5rem 0 .5rem; color: var(--soft); font-size: .8rem; letter-spacing: .06em; text-transform: uppercase; }
h3 { font-size: 1rem; }
h3, small { overflow-wrap: anywhere; }
a { color: var(--accent); }
small, dt, label, .empty { color: var(--soft); font-size: .875rem; font-weight: 400; }
article, .empty, .notice { margin-bottom: .75rem; padding: .85rem 1rem; border: 1px solid var(--line); border-radius: .75rem; }
article, .notice { background: var(--card); }
article form { margin-top: .5rem; }
.empty { border-style: dashed; }
.notice { grid-column: 1 / -1; margin: 1rem 0 0; border-color: var(--accent); font-weight: 600; }
.call { border: 2px solid var(--good); }
.code { font: 600 1.75rem ui-monospace, monospace; letter-spacing: .06em; }
.code, .next, [id^="token-"] h3 { user-select: all; }
.state { color: var(--bad); font-size: .875rem; font-weight: 600; }
.state.enabled, .state.active { color: var(--good); }
.state.new { color: var(--accent); }
.bubble { margin: .5rem 0; padding: .5rem .75rem; border-radius: .75rem; background: var(--page);
  white-space: pre-wrap; overflow-wrap: anywhere; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 1rem; margin: .5rem 0; align-items: baseline; }
dd { margin: 0; overflow-wrap: anywhere; }
label { display: flex; flex: 1; gap: .5rem; align-items: baseline; }
input, select, button { padding: .4rem .75rem; border: 1px solid var(--soft); border-radius: .5rem;
  background: var(--card); color: var(--ink); font: 1rem system-ui, sans-serif; }
input, select { flex: 1; width: 6rem; }
button { border-color: var(--accent); background: var(--accent); color: var(--card); cursor: pointer; }
button.quiet { border-color: var(--line); background: none; color: var(--soft); font-size: .875rem; }
.binding { flex-wrap: nowrap; }
.binding p { overflow-wrap: anywhere; }
.choices { display: flex; flex-wrap: wrap; gap: .5rem; }
`;

/** Keeps the page current. A card that has not changed stays in place, with what was typed into it. */
const SCRIPT = `
async function refresh() {
  const page = new DOMParser().parseFromString(await (await fetch('/')).text(), 'text/html');
  for (const list of document.querySelectorAll('[data-live]')) {
    const stale = new Set(list.children);
    const cards = [...page.getElementById(list.id).children].map((card) => {
      const same = [...stale].find((shown) => shown.isEqualNode(card));
      return stale.delete(same) ? same : card;
    });
    for (const card of stale) card.remove();
    cards.forEach((card, index) => {
      if (list.children[index] !== card) list.insertBefore(card, list.children[index] ?? null);
    });
  }
}
setInterval(() => refresh().catch(() => {}), 1000);
`;

export const ASSETS = new Map([
  ['/phone.css', { type: 'text/css', body: STYLE }],
  ['/phone.js', { type: 'text/javascript', body: SCRIPT }],
]);
