// Memory after one, five and ten million distinct names, domains and arguments.
import { domain } from 'tracemark';
import { report } from '../measure.js';

const megabytes: number[] = [];
for (let i = 1; i <= 10_000_000; i++) {
  const name = `distinct ${i}`;
  domain(name).start(name, { args: { name } }).end();
  if (i === 1_000_000 || i % 5_000_000 === 0) megabytes.push(process.memoryUsage.rss() / 2 ** 20);
}
report({ megabytes });
