import type { ReportData } from '../analysis/report/data.js';
import { counted, formatDuration } from '../analysis/units.js';
import { attachTooltip, colorOf, element, section, themeColor } from './dom.js';

const rowHeight = 17;
const titleHeight = 20;
const axisHeight = 20;
const shortestView = 100;

interface Block {
  start: number;
  end: number;
  name: string;
  count: number;
}

function decodeRow(numbers: number[], labels: ReportData['labels']): Block[] {
  const blocks: Block[] = [];
  for (let at = 0, end = 0; at < numbers.length; at += 4) {
    const [gap = 0, duration = 0, label = 0, count = 0] = numbers.slice(at, at + 4);
    const start = end + gap;
    blocks.push({ start, end: (end = start + duration), name: labels[label]?.name ?? '', count });
  }
  return blocks;
}

function prepare(canvas: HTMLCanvasElement, height: number): CanvasRenderingContext2D | null {
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext('2d');
  context?.scale(devicePixelRatio, devicePixelRatio);
  if (context) Object.assign(context, { font: '12px system-ui, sans-serif', textBaseline: 'middle' });
  return context;
}

/** Every thread and track over one time axis. Only the part that is scrolled into view is drawn. */
class Timeline {
  readonly axis = element('canvas');
  readonly canvas = element('canvas');
  readonly scroller = element('div', { className: 'scroll' });
  readonly span = element('output', { className: 'span' });
  private readonly titles: { top: number; name: string }[] = [];
  private readonly rows: { top: number; blocks: Block[] }[] = [];
  private readonly duration: number;
  private height = 0;
  private from = 0;
  private length: number;

  constructor({ overview, labels, duration }: ReportData) {
    this.length = this.duration = Math.max(duration, 1);
    for (const { name, rows } of overview) {
      this.titles.push({ top: this.height, name });
      this.height += titleHeight;
      for (const row of rows) {
        this.rows.push({ top: this.height, blocks: decodeRow(row, labels) });
        this.height += rowHeight;
      }
    }
    const content = element('div', {}, this.canvas);
    content.style.height = `${this.height}px`;
    Object.assign(this.canvas.style, { position: 'sticky', top: '0' });
    this.scroller.append(content);
    this.listen();
  }

  /** Scales the view by `factor`, keeping still the point that lies `share` of the way across. */
  zoom(factor: number, share = 0.5): void {
    const length = Math.min(this.duration, Math.max(shortestView, this.length * factor));
    const from = this.from + (this.length - length) * share;
    this.length = length;
    this.moveTo(from);
  }

  private moveTo(from: number): void {
    this.from = Math.max(0, Math.min(this.duration - this.length, from));
    this.draw();
  }

  private listen(): void {
    const { canvas } = this;
    new ResizeObserver(() => this.draw()).observe(this.scroller);
    this.scroller.addEventListener('scroll', () => this.draw());
    canvas.addEventListener('wheel', (event) => {
      // A plain wheel is left to scroll the page. A pinch arrives as a wheel with Ctrl.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(event.deltaY / 200), event.offsetX / canvas.clientWidth);
    });
    canvas.addEventListener('dblclick', (event) => this.zoom(0.25, event.offsetX / canvas.clientWidth));
    canvas.addEventListener('pointerdown', (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener('pointermove', (event) => {
      if (event.buttons === 1) this.moveTo(this.from - (event.movementX * this.length) / canvas.clientWidth);
    });
    attachTooltip(canvas, (event) => this.describe(event));
  }

  private describe({ offsetX, offsetY }: PointerEvent): string | undefined {
    const y = offsetY + this.scroller.scrollTop;
    const pixel = this.length / this.canvas.clientWidth;
    const time = this.from + offsetX * pixel;
    const blocks = this.rows.find(({ top }) => top <= y && y < top + rowHeight)?.blocks ?? [];
    const within = (slack: number) => blocks.find(({ start, end }) => start - slack <= time && time <= end + slack);
    const block = within(0) ?? within(pixel);
    if (!block) return undefined;
    const what = block.count === 1 ? block.name : `${counted(block.count, 'slice')}; the longest is ${block.name}`;
    return `${what}\n${formatDuration(block.end - block.start)} at ${formatDuration(block.start)}`;
  }

  private draw(): void {
    this.span.value = `${formatDuration(this.length)} from ${formatDuration(this.from)}`;
    this.drawAxis();
    const height = Math.min(this.height, this.scroller.clientHeight);
    const context = prepare(this.canvas, height);
    if (!context) return;
    const { scrollTop } = this.scroller;
    const isInView = ({ top }: { top: number }) => top > scrollTop - titleHeight && top < scrollTop + height;
    context.translate(0, -scrollTop);
    context.fillStyle = themeColor('muted');
    for (const { top, name } of this.titles.filter(isInView)) context.fillText(name, 0, top + titleHeight / 2 + 2);
    for (const { top, blocks } of this.rows.filter(isInView)) this.drawRow(context, top, blocks);
  }

  private drawRow(context: CanvasRenderingContext2D, top: number, blocks: Block[]): void {
    const width = this.canvas.clientWidth;
    const scale = width / this.length;
    let painted = 0;
    for (const { start, end, name, count } of blocks) {
      const left = Math.max(0, (start - this.from) * scale);
      const right = Math.min(width, (end - this.from) * scale);
      if (left > width) break;
      if (right < painted) continue;
      const size = right - left;
      context.fillStyle = colorOf(name);
      context.fillRect(left, top, size > 4 ? size - 1 : Math.max(size, 1), rowHeight - 1);
      painted = left + Math.max(size, 1);
      if (size < 28) continue;
      context.save();
      context.beginPath();
      context.rect(left, top, size - 4, rowHeight);
      context.clip();
      context.fillStyle = '#14171c';
      context.fillText(count === 1 ? name : counted(count, 'slice'), left + 4, top + rowHeight / 2);
      context.restore();
    }
  }

  private drawAxis(): void {
    const context = prepare(this.axis, axisHeight);
    if (!context) return;
    const width = this.axis.clientWidth;
    const least = (this.length * 110) / width;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
    const first = Math.ceil(this.from / step) * step;
    // Close in, three digits cannot tell the ticks apart, so they count from the first.
    const isRelative = this.from > 50 * step;
    context.fillStyle = themeColor('muted');
    for (let time = first; time <= this.from + this.length; time += step) {
      const x = ((time - this.from) * width) / this.length;
      context.fillRect(x, 2, 1, axisHeight);
      const text = isRelative && time > first ? `+${formatDuration(time - first)}` : formatDuration(time);
      if (x + context.measureText(text).width + 4 < width) context.fillText(text, x + 4, axisHeight / 2);
    }
  }
}

export function timelineSection(data: ReportData): HTMLElement {
  const timeline = new Timeline(data);
  const button = (text: string, factor: number) => element('button', { onclick: () => timeline.zoom(factor) }, text);
  return section(
    'timeline',
    'Timeline',
    'Double-click, pinch or Ctrl+scroll to zoom. Drag to pan.',
    [element('div', { className: 'axis' }, timeline.axis), timeline.scroller],
    [timeline.span, button('Zoom in', 0.5), button('Zoom out', 2), button('Reset', Infinity)],
  );
}
