export const style = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --text: #1c2330; --muted: #5f6b7c; --line: #e0e4ea; --accent: #2f6fde;
  --bar: #dbe7fc; --warning: #fff3d6;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171c; --card: #1d2128; --text: #e4e8ee; --muted: #98a3b3; --line: #313743; --accent: #6ea3ff;
    --bar: #263a5c; --warning: #463a17;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0 auto; padding: 20px; max-width: 1400px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, sans-serif;
}
h1 { margin: 0; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 0; font-size: 15px; }
section { margin-top: 14px; padding: 12px 16px; background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
section > header { display: flex; flex-wrap: wrap; align-items: baseline; gap: 4px 12px; margin-bottom: 8px; }
section > header > .muted { flex: 1; }
#warnings { background: var(--warning); }
ul { margin: 0; padding-left: 20px; overflow-wrap: anywhere; }
p { margin: 2px 0; }
.muted { color: var(--muted); }
button, input {
  padding: 2px 10px; font: inherit; color: inherit; background: none; border: 1px solid var(--line); border-radius: 5px;
}
button { cursor: pointer; }

.scroll { max-height: 560px; overflow: auto; }
.figures { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
.figures th { position: sticky; top: 0; background: var(--card); }
.figures th button { padding: 0; border: 0; color: var(--muted); font-weight: 600; }
.figures th[aria-sort] button { color: var(--accent); }
.figures :is(th, td) { padding: 3px 10px; text-align: right; white-space: nowrap; border-bottom: 1px solid var(--line); }
.figures .text { max-width: 360px; text-align: left; overflow: hidden; text-overflow: ellipsis; }
.figures td { background: linear-gradient(to left, var(--bar) var(--share, 0%), transparent 0); }
.swatch { display: inline-block; width: 10px; height: 10px; margin-right: 7px; border-radius: 2px; }

.flame { position: relative; }
.flame button {
  position: absolute; height: 21px; padding: 0; border: 0; border-radius: 2px; box-shadow: inset -1px 0 var(--card);
  color: #14171c; font-size: 12px; text-align: left; text-indent: 5px; white-space: nowrap; overflow: hidden;
  text-overflow: ellipsis;
}
#timeline canvas { display: block; width: 100%; }
#timeline .scroll canvas { cursor: grab; touch-action: pan-y; }
#timeline .scroll, #timeline .axis { overflow-x: hidden; scrollbar-gutter: stable; }
#timeline .axis { overflow-y: hidden; }

.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(320px, 100%), 1fr)); gap: 8px 16px; }
.figures + .plots, .scroll + .plots { margin-top: 14px; }
figure { min-width: 0; min-height: 190px; margin: 0; }
figcaption { font-weight: 600; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.u-legend { font-size: 12px; color: var(--muted); }
.u-legend th { font-weight: 400; }
.u-legend .u-marker { width: 0.7em; height: 0.7em; }
.u-legend .u-series > * { padding: 0 2px; }
.u-select { background: #8884; }
#tooltip {
  position: fixed; z-index: 9; max-width: 420px; padding: 5px 9px; border-radius: 5px; background: var(--text);
  color: var(--card); font-size: 12px; white-space: pre-line; overflow-wrap: anywhere; pointer-events: none;
}
`;
