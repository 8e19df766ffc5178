import stringWidth from 'string-width';
import { printable, type Terminal } from './text.js';

export interface Column {
  title: string;
  cells: string[];
  /** Numbers are set to the right, and never cut. */
  isNumber?: boolean;
  /** Dropped before anything is cut. */
  isOptional?: boolean;
}

interface Sized extends Column {
  width: number;
}

const leastTextWidth = 12;

const widthOf = (text: string) => (/^[ -~µ]*$/.test(text) ? text.length : stringWidth(text));

function characters(text: string): string[] {
  if (/^[ -~µ]*$/.test(text)) return text.split('');
  return Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);
}

function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let room = width - 1;
  const kept = characters(text.slice(0, 20 * width)).filter((character) => (room -= widthOf(character)) >= 0);
  return `${kept.join('')}…`;
}

function pad(text: string, { width, isNumber }: Pick<Sized, 'width' | 'isNumber'>): string {
  const shown = cut(text, width);
  const space = ' '.repeat(Math.max(0, width - widthOf(shown)));
  return isNumber ? space + shown : shown + space;
}

const totalWidth = (columns: Sized[], gap: number) => columns.reduce((sum, { width }) => sum + width + gap, -gap);

/** Gives up space in order of harm: optional columns, then gaps, then the ends of long text. */
function fit(all: Sized[], room: number): { columns: Sized[]; gap: number } | undefined {
  if (totalWidth(all, 2) <= room) return { columns: all, gap: 2 };
  const columns = all.filter(({ isOptional }) => !isOptional);
  if (totalWidth(columns, 2) <= room) return { columns, gap: 2 };
  for (let most = room; most >= leastTextWidth; most--) {
    const narrowed = columns.map((each) => (each.isNumber ? each : { ...each, width: Math.min(each.width, most) }));
    if (totalWidth(narrowed, 1) <= room) return { columns: narrowed, gap: 1 };
  }
  return undefined;
}

/** Lays out a table that fits the terminal. If no layout can, each row becomes a list of its fields. */
export function renderTable(given: Column[], { width: room, colors }: Terminal): string[] {
  const sized = given.map((column) => {
    const [title, cells] = [printable(column.title), column.cells.map(printable)];
    return {
      ...column,
      title,
      cells,
      width: cells.reduce((most, cell) => Math.max(most, widthOf(cell)), widthOf(title)),
    };
  });
  const rows = [...(sized[0]?.cells.keys() ?? [])];
  const layout = fit(sized, room);
  if (layout) {
    const line = (textOf: (column: Sized) => string) =>
      layout.columns
        .map((column) => pad(textOf(column), column))
        .join(' '.repeat(layout.gap))
        .trimEnd();
    return [colors.bold(line(({ title }) => title)), ...rows.map((row) => line(({ cells }) => cells[row] ?? ''))];
  }

  const width = Math.min(Math.ceil(room / 2), Math.max(...sized.map(({ title }) => widthOf(title))));
  const field = (title: string, text: string) => `${colors.bold(pad(title, { width }))} ${cut(text, room - width - 1)}`;
  return rows.flatMap((row) => [
    ...(row > 0 ? [''] : []),
    ...sized.map(({ title, cells }) => field(title, cells[row] ?? '')),
  ]);
}

/** Breaks a sentence at spaces, but not before a unit. Lines after the first are indented as far as `lead` is wide. */
export function wrap(text: string, { width }: Terminal, lead = ''): string[] {
  const lines: string[] = [];
  const room = width - widthOf(lead);
  for (const word of printable(text).split(/ (?!(?:[nµm]?s|[kMGT]?B)\b)/)) {
    const last = lines.at(-1);
    if (last !== undefined && widthOf(last) + 1 + widthOf(word) <= room) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(widthOf(lead))) + line);
}
