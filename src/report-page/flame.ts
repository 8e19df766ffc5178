import type { FlameNode, ReportData } from '../analysis/report/data.js';
import { counted, formatDuration, formatPercent } from '../analysis/units.js';
import { attachTooltip, colorOf, element, section } from './dom.js';

const rowHeight = 22;
const narrowestShare = 0.0005;

interface Frame extends FlameNode {
  left: number;
}

function layOut(nodes: FlameNode[]): Frame[] {
  const nextLeft = [0];
  return nodes.map((node) => {
    const left = nextLeft[node.depth] ?? 0;
    nextLeft[node.depth] = left + node.total;
    nextLeft[node.depth + 1] = left;
    return { ...node, left };
  });
}

export function flameSection({ flame, labels }: ReportData): HTMLElement {
  const frames = layOut(flame);
  const whole = { left: 0, total: frames.reduce((sum, { depth, total }) => sum + (depth === 0 ? total : 0), 0) };
  const graph = element('div', { className: 'flame' });
  const frameByButton = new WeakMap<EventTarget, Frame>();

  function zoomTo(view: Pick<Frame, 'left' | 'total'>): void {
    graph.replaceChildren();
    let rows = 0;
    for (const frame of frames) {
      const from = Math.max(0, (frame.left - view.left) / view.total);
      const to = Math.min(1, (frame.left + frame.total - view.left) / view.total);
      if (!(to - from >= narrowestShare)) continue;
      const name = labels[frame.label]?.name ?? '';
      const button = element('button', { onclick: () => zoomTo(frame) }, name);
      const place = { left: `${100 * from}%`, width: `${100 * (to - from)}%`, top: `${frame.depth * rowHeight}px` };
      Object.assign(button.style, place, { background: colorOf(name) });
      frameByButton.set(button, frame);
      graph.append(button);
      rows = Math.max(rows, frame.depth + 1);
    }
    graph.style.height = `${rows * rowHeight}px`;
  }

  attachTooltip(graph, ({ target }) => {
    const frame = target && frameByButton.get(target);
    if (!frame) return undefined;
    const { label, count, total, self } = frame;
    const times = `${formatDuration(total)} (${formatPercent(total / whole.total)}), self ${formatDuration(self)}`;
    return `${labels[label]?.name ?? ''}\n${counted(count, 'call')}, ${times}`;
  });
  zoomTo(whole);
  const reset = element('button', { onclick: () => zoomTo(whole) }, 'Reset');
  const hint = 'Total time of all threads. Click a frame to zoom.';
  return section('flame', 'Flame graph', hint, [element('div', { className: 'scroll' }, graph)], [reset]);
}
