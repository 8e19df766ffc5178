import { Presets, SingleBar } from 'cli-progress';

const delayMilliseconds = 300;
const steps = 1000;

/** Runs `work` with a progress bar on a terminal. Work that is quick never shows it. */
export async function withProgress<T>(work: (onProgress: (fraction: number) => void) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work(() => undefined);
  const began = performance.now();
  let bar: SingleBar | undefined;
  let pass = 1;
  let last = 0;
  try {
    return await work((fraction) => {
      const isNewPass = fraction < last;
      last = fraction;
      if (isNewPass) pass++;
      if (!bar && (fraction === 1 || performance.now() - began < delayMilliseconds)) return;
      const fields = { task: pass === 1 ? 'Reading' : `Reading, pass ${pass}` };
      if (!bar || isNewPass) {
        // With `linewrap`, the bar leaves the terminal's modes alone, so an interrupt has nothing to restore.
        const format = '{task} {bar} {percentage}%';
        bar ??= new SingleBar({ format, barsize: 30, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
        bar.start(steps, 0, fields);
      }
      bar.update(Math.floor(fraction * steps), fields);
    });
  } finally {
    bar?.stop();
  }
}
