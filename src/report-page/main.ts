import type { ReportData } from '../analysis/report/data.js';
import { counted, formatDuration } from '../analysis/units.js';
import { element, section } from './dom.js';
import { flameSection } from './flame.js';
import { plotGrid } from './plots.js';
import { counterTable, rangeTable } from './tables.js';
import { timelineSection } from './timeline.js';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as ReportData;
const { title, duration, warnings, findings, ranges, counters, durationPlots, counterPlots, omissions } = data;

const list = (items: string[]) => element('ul', {}, ...items.map((item) => element('li', {}, item)));
const note = (text: string) => element('p', { className: 'muted' }, text);
const add = (part: HTMLElement) => document.body.append(part);

document.title = `${title} · tracemark`;
const totals = [counted(data.calls, 'range'), counted(data.threads, 'thread'), counted(data.processes, 'process')];
add(element('header', {}, element('h1', {}, title), note([formatDuration(duration), ...totals].join(' · '))));

if (warnings.length > 0) add(section('warnings', 'This trace is incomplete', '', [list(warnings)]));
const notChecked = element('details', { className: 'muted', hidden: data.lackingData.length === 0 });
notChecked.append(element('summary', {}, 'Not checked, for lack of data'), list(data.lackingData));
add(
  section('findings', 'Findings', '', [findings.length > 0 ? list(findings) : note('Nothing stands out.'), notChecked]),
);
if (ranges.length > 0) {
  add(
    section('ranges', 'Ranges', 'Self time leaves out nested ranges. Click a heading to sort.', [rangeTable(ranges)]),
  );
  add(flameSection(data));
  add(timelineSection(data));
} else {
  add(section('ranges', 'Ranges', '', [note('The trace has no ranges.')]));
}
const plotHint = 'Drag across a plot to zoom, and double-click to go back.';
if (durationPlots.length > 0)
  add(section('durations', 'Duration over time', plotHint, [plotGrid(durationPlots, duration)]));
if (counterPlots.length > 0) {
  add(section('counters', 'Counters', '', [counterTable(counters), plotGrid(counterPlots, duration)]));
}
if (omissions.length > 0) add(note(`Left out to keep this page small: ${omissions.join(', ')}.`));
