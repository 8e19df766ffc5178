import { statSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { begin, buildTrace, end, sample } from '../analysis/build-trace.mjs';
import { everything, steps } from '../analysis/programs.mjs';
import { recordProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { newPage } from './browser.mjs';
import { failure, succeed } from './command.mjs';

async function showReport(file) {
  const output = file.replace(/pftrace$/, 'html');
  await succeed(['report', file]);
  const shown = await newPage();
  await shown.page.goto(pathToFileURL(output).href);
  return { ...shown, size: statSync(output).size };
}

/** The share of a canvas that has been painted. */
const paintedShare = (locator) =>
  locator.evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((value, at) => at % 4 === 3 && value > 0).length / (data.length / 4);
  });

describe.skipIf(lacks('chromium'))('report', () => {
  it('shows every part of a trace, and asks the network for nothing', async () => {
    const { page, errors, requests } = await showReport((await recordProgram(everything)).file);
    const row = (section, name) => page.locator(`#${section} tr`, { hasText: name }).locator('td').allTextContents();
    expect((await row('ranges', 'collide')).slice(0, 3)).toEqual(['collide', 'sim.physics', '30']);
    expect(await row('counters .figures', 'alive')).toEqual(['alive', 'count', '30', '71', '85.5', '100', '71']);
    expect(await page.textContent('#warnings')).toContain('1 unfinished range');
    expect(await page.locator('#counters figcaption').allTextContents()).toEqual(['alive', 'energy']);
    expect(await page.locator('#durations figcaption').allTextContents()).toEqual(
      expect.arrayContaining(['step', 'fetch']),
    );
    for (const section of ['timeline .scroll', 'durations', 'counters']) {
      await expect.poll(() => paintedShare(page.locator(`#${section} canvas`).first())).toBeGreaterThan(0.005);
    }
    await page.locator('#ranges th', { hasText: 'count' }).locator('button').click();
    expect(await page.locator('#ranges td').first().textContent()).toBe('step');
    expect([errors, requests.length]).toEqual([[], 1]);
  });

  it('leads from a finding to the slow step, in the flame graph, the timeline and the plot', async () => {
    const { page, errors } = await showReport((await recordProgram(steps, { input: 10 })).file);
    expect(await page.textContent('#findings')).toContain('"step" (payload 10) took');
    expect(await page.textContent('#findings details')).toContain('no runtime events');

    const frame = (name) => page.locator('.flame button', { hasText: name });
    const [step, output] = [await frame('step').boundingBox(), await frame('output').boundingBox()];
    expect(output.width / step.width).toBeGreaterThan(0.55);
    expect(output.width / step.width).toBeLessThan(0.85);
    await frame('solve').click();
    expect((await frame('solve').boundingBox()).width).toBeCloseTo(step.width, 0);
    expect(await frame('output').count()).toBe(0);

    const canvas = page.locator('#timeline .scroll canvas');
    const { width } = await canvas.boundingBox();
    await canvas.hover({ position: { x: width / 2, y: 62 } });
    expect(await page.textContent('#tooltip')).toMatch(/^load\n3\d\d ms at /);
    const view = async () => (await page.textContent('#timeline .span')).match(/\d+/g).map(Number);
    await page.getByRole('button', { name: 'Zoom in' }).click();
    await canvas.dblclick({ position: { x: width / 2, y: 62 } });
    const [zoomed] = await view();
    expect(zoomed).toBeLessThan(200);
    const before = await page.textContent('#timeline .span');
    await canvas.dragTo(canvas, { sourcePosition: { x: 900, y: 30 }, targetPosition: { x: 100, y: 30 } });
    expect(await page.textContent('#timeline .span')).not.toBe(before);
    await page.locator('#timeline').getByRole('button', { name: 'Reset' }).click();
    expect(await page.textContent('#timeline .span')).toMatch(/from 0 ns$/);

    const plot = page.locator('#durations figure', { hasText: 'load' });
    const area = await plot.locator('.u-over').boundingBox();
    await plot.locator('.u-over').hover({ position: { x: area.width * 0.33, y: 20 } });
    await expect.poll(() => plot.locator('.u-legend').textContent()).toMatch(/duration\d+(\.\d)? ms/);
    expect(errors).toEqual([]);
  });

  it('plots a range that awaits at its whole length', async () => {
    const { file } = await recordProgram(async ({ domain, sleep }) => {
      for (let i = 0; i < 5; i++) await domain('sim').run('fetch', () => sleep(20));
    });
    const { page } = await showReport(file);
    const [{ min }] = JSON.parse(await page.textContent('#data')).durationPlots[0].lines;
    expect(min.map((time) => time > 15e6)).toEqual([true, true, true, true, true]);
  });

  it('runs no markup from the trace', async () => {
    const markup = '</script><!--<img src=x onerror="document.title=1"><script>document.title=1</script>$&';
    const { file } = await recordProgram(
      ({ domain, input, setThreadName, spin }) => {
        setThreadName(input);
        for (let i = 0; i < 3; i++) domain('sim').run(input, () => spin(1));
        domain('sim').counter(input, { unit: input }).set(1);
        domain('sim').push(input);
      },
      { input: markup },
    );
    const { page, errors } = await showReport(file);
    await page.locator('.flame button').first().hover();
    await page.waitForSelector('#counters canvas');
    for (const place of ['#ranges td', '.flame button', '#tooltip', '#durations figcaption', '#counters td']) {
      expect(await page.locator(place).first().textContent(), place).toContain(markup);
    }
    expect([await page.title(), await page.locator('img').count(), errors]).toEqual(['run.pftrace · tracemark', 0, []]);
  });

  it('stays under 5 MB for two million ranges', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const ranges = Array.from({ length: 300 }, (_, index) => domain('sim').range(`range ${index}`));
      for (let i = 0; i < 1e6; i++) ranges[i % 300].run(() => ranges[(i * 7) % 299].run(() => undefined));
    });
    const { page, errors, size } = await showReport(file);
    expect(size).toBeLessThan(5e6);
    expect(await page.textContent('header')).toContain('2,000,000 ranges');
    await expect.poll(() => paintedShare(page.locator('#timeline .scroll canvas'))).toBeGreaterThan(0.2);
    expect(errors).toEqual([]);
  });

  it('stays under 5 MB for long names on many threads, and says what it left out', async () => {
    const packets = Array.from({ length: 600 }, (_, thread) => {
      const [uuid, counter] = [2 * thread + 1, 2 * thread + 2];
      const name = (index) => `${thread} ${index} ${'<'.repeat(300)}`;
      return [
        { track: { uuid, thread: { pid: thread + 1, tid: thread + 1, name: name(0) } } },
        { track: { uuid: counter, parent: uuid, name: name(0), counter: {} } },
        ...Array.from({ length: 40 }, (_, index) => [
          begin(uuid, 1000 * index, name(index % 20), { categories: [name(1)] }),
          end(uuid, 1000 * index + 900),
          sample(counter, 1000 * index, index),
        ]).flat(),
      ];
    });
    const { page, errors, size } = await showReport(buildTrace(packets.flat()));
    expect(size).toBeLessThan(5e6);
    expect(await page.textContent('body > p')).toMatch(/^Left out to keep this page small: .*range rows/);
    expect(errors).toEqual([]);
  });

  it('shows a trace with nothing in it, and never writes over the trace', async () => {
    const { file } = await recordProgram(() => undefined);
    const { page, errors } = await showReport(file);
    expect([await page.textContent('#ranges p'), errors]).toEqual(['The trace has no ranges.', []]);
    symlinkSync(file, `${file}.link`);
    expect(await failure(['report', file, '-o', `${file}.link`])).toContain('it is also an input');
    expect(await failure(['report', file, '-o', `${file}2.pftrace`])).toContain('that names a trace');
  });
});
