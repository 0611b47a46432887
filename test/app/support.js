import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { browserFlags, findBrowser } from '../../src/node/browser.js';
import { CLI, start, workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';

let server, url, browser;

// A visitor's browser keeps its bounds checks.
export const launch = async (flags = browserFlags(false)) =>
  chromium.launch({ executablePath: await findBrowser(), args: flags });

/** Serves the app and starts a browser, for the tests of one file. */
export function serveApp() {
  beforeAll(async () => {
    server = start(process.execPath, [CLI, 'app', '--port', '0']);
    url = String(await once(server.stdout, 'data')).trim();
    browser = await launch();
  });

  afterAll(async () => {
    await browser?.close();
    server?.kill();
  });
}

/** Storage that several pages share, as the tabs of one browser do. */
export async function newProfile(options) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  return context;
}

/** A page with storage of its own. Any console error, or any request to another origin, fails the test. */
export async function open(address, from = browser) {
  const page = await from.newPage();
  const problems = [];
  const { origin, href } = new URL(address, url);
  page.setDefaultTimeout(Number(process.env.PAGE_TIMEOUT ?? 120_000));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => new URL(request.url()).origin !== origin && problems.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(href);
  await page.getByTestId('adapter').waitFor();
  return Object.assign(page, {
    field: (name) => page.locator('main > :visible').getByLabel(name, { exact: true }),
    button: (name) => page.getByRole('button', { name, exact: true }),
    async downloaded(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), page.button(name).click()]);
      return readFileSync(await download.path(), 'utf8');
    },
  });
}

export const fileNamed = (name, content) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });

export async function countsOfShownCommand(page, tools = workspace()) {
  const command = (await page.getByTestId('command').textContent()).trim().replace(/^w2scan /, '');
  return countsOf(JSON.parse((await tools.run(`${command} --json`)).stdout));
}
