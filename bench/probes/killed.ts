// Makes a range each millisecond, and after COUNT of them dies by SIGKILL.   killed.js COUNT
import { domain } from 'tracemark';

const step = domain('sim').range('step');
const start = performance.now();
for (let made = 1; made <= Number(process.argv[2]); made++) {
  step.run(() => {
    while (performance.now() - start < made);
  });
}
process.kill(process.pid, 'SIGKILL');
