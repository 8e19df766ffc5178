// Measures the area of the Mandelbrot set, with each rank of an MPI or Slurm job taking some of the rows.
//
//   tracemark record -o job.pftrace -- mpirun -n 4 node main.js [bands|interleaved]
//   tracemark stats job.pftrace --by process
//
// Rows near the real axis cost far more, so `bands` leaves the last ranks idle, and `interleaved` evens the load.
import { domain } from 'tracemark';

const size = 600;
const maxIterations = 8000;
const cell = 2.5 / size;

const { env } = process;
const rank = Number(env.OMPI_COMM_WORLD_RANK ?? env.PMI_RANK ?? env.SLURM_PROCID ?? 0);
const ranks = Number(env.OMPI_COMM_WORLD_SIZE ?? env.PMI_SIZE ?? env.SLURM_NTASKS ?? 1);

const mandelbrot = domain('mandelbrot');
const row = mandelbrot.range('row');
const inside = mandelbrot.counter('points inside', { unit: 'count' });

function isInside(real: number, imaginary: number): boolean {
  let x = 0;
  let y = 0;
  for (let i = 0; i < maxIterations; i++) {
    const nextX = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = nextX;
    if (x * x + y * y > 4) return false;
  }
  return true;
}

function countPoints(rows: number[]): number {
  let count = 0;
  for (const index of rows) {
    row.push(index);
    for (let column = 0; column < size; column++) {
      if (isInside(-2 + (column + 0.5) * cell, (index + 0.5) * cell)) count++;
    }
    row.pop();
    inside.set(count);
  }
  return count;
}

const [layout = 'bands'] = process.argv.slice(2);
if (layout !== 'bands' && layout !== 'interleaved') throw new Error(`Choose bands or interleaved, not ${layout}.`);

// The set is symmetric, so the upper half is enough.
const allRows = Array.from({ length: size / 2 }, (_, index) => index);
const ownerOf = (index: number) => (layout === 'bands' ? Math.floor((index * ranks) / allRows.length) : index % ranks);
const count = mandelbrot.run('share', () => countPoints(allRows.filter((index) => ownerOf(index) === rank)));
console.log(`rank ${rank} of ${ranks}: area ${(2 * count * cell * cell).toFixed(4)}`);
