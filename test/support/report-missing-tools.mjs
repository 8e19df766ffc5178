import { missingTools } from './tools.mjs';

export default function setup() {
  if (missingTools.length === 0) return undefined;
  const list = missingTools.map(({ name, fix }) => `  ${name}: ${fix}`).join('\n');
  if (process.env.CI) throw new Error(`CI allows no skipped test, and these tools are missing:\n${list}`);
  return () => console.log(`The skipped tests need tools that are missing here. To get them:\n${list}\n`);
}
