import { html } from './markup.ts';

export const STYLE = html`<style>
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2230; --soft: #5a6475; --rule: #dde1e8;
  --accent: #2f62c9; --good: #17703f; --bad: #b3261e; }
@media (prefers-color-scheme: dark) {
  :root { --page: #13161c; --card: #1d222b; --ink: #e7eaf0; --soft: #a0a9b8; --rule: #343b48;
    --accent: #7ba4f5; --good: #6cd096; --bad: #ff9188; }
}
* { box-sizing: border-box; }
body { max-width: 1080px; margin: 0 auto; padding: 28px 16px 48px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 26px; line-height: 1.25; }
h2 { margin: 32px 0 0; font-size: 18px; }
p { margin: 4px 0 12px; }
small, dt, .soft { color: var(--soft); }
.low { color: var(--bad); --accent: var(--bad); }
.card, figure, details, .notice { background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
.notice { padding: 10px 14px; border-left: 4px solid var(--bad); }
.notice.passed { border-left-color: var(--good); }
.cards, .charts { display: grid; gap: 12px; }
.cards { grid-template-columns: repeat(4, 1fr); }
.charts { grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); }
.card, figure { margin: 0; padding: 12px 14px; }
.card b { display: block; font-size: 28px; line-height: 1.25; }
svg { display: block; width: 100%; fill: var(--accent); }
svg text { fill: var(--soft); font-size: 12px; text-anchor: middle; }
svg .count { fill: var(--ink); font-weight: 600; }
svg line { stroke: var(--soft); }
.gauge { height: 14px; overflow: visible; }
.gauge .track { fill: var(--rule); }
.gauge line { stroke: var(--ink); stroke-width: 2; }
details { margin-bottom: 6px; }
summary { display: flex; gap: 4px 16px; align-items: center; padding: 8px 14px; cursor: pointer; }
.question { flex: 1; font-weight: 500; }
.question::before { content: '▸ '; color: var(--soft); }
[open] .question::before { content: '▾ '; }
.tag { margin-left: 8px; padding: 1px 8px; border: 1px solid; border-radius: 10px; font-size: 12px; white-space: nowrap; }
.scores { display: flex; gap: 16px; }
.scores small { display: block; font-size: 11px; }
dl { display: grid; grid-template-columns: 110px 1fr; gap: 8px 12px; margin: 0; padding: 12px 14px;
  border-top: 1px solid var(--rule); }
dd { margin: 0; white-space: pre-wrap; }
@media (max-width: 720px) {
  .cards { grid-template-columns: 1fr 1fr; }
  summary { flex-direction: column; align-items: stretch; }
  .scores { align-items: end; column-gap: 8px; }
  .scores span { flex: 1; overflow-wrap: normal; }
  dl { grid-template-columns: 1fr; gap: 0; }
  dd + dt { margin-top: 8px; }
}
</style>`;
