import { chromium } from 'playwright-core';
import { afterAll, onTestFinished } from 'vitest';
import { tools } from '../support/tools.mjs';

let launching;
afterAll(async () => (await launching)?.close());

/** A page in a Chromium that can reach no host but this one. Its errors and requests are gathered. */
export async function newPage() {
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'];
  const browser = await (launching ??= chromium.launch({ executablePath: tools.chromium, args }));
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  onTestFinished(() => page.close());
  const [errors, requests] = [[], []];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  return { page, errors, requests };
}
