import uPlot from 'uplot';
import type { Plot } from '../analysis/report/data.js';
import { formatCounterValue, formatDuration } from '../analysis/units.js';
import { element, themeColor } from './dom.js';

const height = 150;

/** Drops the zeros that a round tick does not need. */
const tick = (text: string) => text.replace(/(\.\d*?)0+(?= )/, '$1').replace(/\.(?= )/, '');

function draw(figure: HTMLElement, { unit, lines }: Plot, duration: number): void {
  const format = (value: number) => formatCounterValue(value, unit);
  const legend = (show: (value: number) => string) => (_: uPlot, value: number | null) =>
    value === null ? '' : show(value);
  const isSparse = lines.every(({ time }) => time.length < 10);
  const series = (label: string, stroke: string, width: number): uPlot.Series => {
    return {
      label,
      stroke,
      width,
      spanGaps: true,
      value: legend(format),
      points: { size: 5, fill: stroke, ...(isSparse && { show: true }) },
    };
  };
  const axis = (show: (value: number) => string): uPlot.Axis => ({
    stroke: themeColor('muted'),
    grid: { stroke: themeColor('line'), width: 1 },
    ticks: { show: false },
    font: '11px system-ui, sans-serif',
    values: (_, ticks) => ticks.map((value) => tick(show(value))),
  });

  const [only] = lines.length === 1 ? lines : [];
  const hasSpread = only?.min.some((value, at) => value !== only.max[at]);
  const accent = themeColor('accent');
  const lineColor = (index: number) => (only ? accent : `hsl(${215 + index * 137.5} 60% 50%)`);
  const data: uPlot.AlignedData =
    only && hasSpread
      ? [only.time, only.max, only.mean, only.min]
      : uPlot.join(lines.map(({ time, mean }) => [time, mean]));
  const edge = (label: string) => ({ ...series(label, `${accent}66`, 1), points: { show: false } });

  const plot = new uPlot(
    {
      width: figure.clientWidth,
      height,
      series: [
        { label: 'at', value: legend(formatDuration) },
        ...(hasSpread
          ? [edge('max'), series('mean', accent, 1.5), edge('min')]
          : lines.map(({ name }, index) => series(only && unit !== 'ns' ? 'value' : name, lineColor(index), 1.5))),
      ],
      bands: hasSpread ? [{ series: [1, 3], fill: themeColor('bar') }] : [],
      scales: {
        x: { time: false, min: 0, max: duration },
        y: { range: (_, min, max) => uPlot.rangeNum(Math.min(0, min), max, 0.1, true) },
      },
      axes: [
        { ...axis(formatDuration), size: 24, space: 70 },
        { ...axis(format), size: 60, space: 24 },
      ],
    },
    data,
    figure,
  );
  new ResizeObserver(() => plot.setSize({ width: figure.clientWidth, height })).observe(figure);
}

/** Each plot is drawn as it nears the screen, since a report may hold hundreds. */
export function plotGrid(plots: Plot[], duration: number): HTMLElement {
  const figures = plots.map((plot) => {
    const figure = element('figure', {}, element('figcaption', { title: plot.title }, plot.title));
    const drawOnce = (entries: IntersectionObserverEntry[]) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      draw(figure, plot, duration);
    };
    const observer = new IntersectionObserver(drawOnce, { rootMargin: '2000px' });
    observer.observe(figure);
    return figure;
  });
  return element('div', { className: 'plots' }, ...figures);
}
