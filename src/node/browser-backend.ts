import type { Browser, Page } from 'playwright-core';
import type { Backend, Tally } from '../engine/backend.js';
import { unlessAborted } from '../engine/in-order.js';
import { NoGpuError } from '../engine/opening.js';
import type { GpuRequest } from '../engine/platform.js';
import type { WorkerPool } from '../engine/threads/worker-pool.js';
import { openPool } from '../engine/worker-pools.js';
import { DeviceLostError } from '../options/errors.js';
import { browserFlags } from './browser-flags.js';
import { BROWSER_ADVICE, findBrowser } from './find-browser.js';
import { firstLine, launchBrowser, type LaunchedBrowser } from './launch-browser.js';
import { withoutLevels } from './page/held-trace.js';
import { codec, replyOf, resultOf, type NodeBindings, type RunnerCall, type RunnerWindow } from './page/protocol.js';
import { packagePath, serveFolder } from './static-server.js';
import { spawnThread } from './threads.js';
import { Transfers } from './transfers.js';

type Opened = Pick<Backend, 'info' | 'concurrency'> | null;

async function throughPipe(page: Page, request: Uint8Array): Promise<Buffer> {
  const encoded = Buffer.from(request).toString('base64');
  const answer = await page.evaluate((text) => (window as unknown as RunnerWindow).w2scanCall(text), encoded);
  return Buffer.from(answer, 'base64');
}

function overLoopback(page: Page, transfers: Transfers, request: Uint8Array): Promise<Buffer> {
  return transfers.exchange(request, (address) =>
    page.evaluate((path) => (window as unknown as RunnerWindow).w2scanCollect(path), address),
  );
}

/** Calls that carry frames are given `transfers`. */
async function call<Result>(page: Page, request: RunnerCall, transfers?: Transfers): Promise<Result> {
  const encoded = codec.encode(request);
  const answer = await (transfers ? overLoopback(page, transfers, encoded) : throughPipe(page, encoded)).catch(
    (error) => Promise.reject(new DeviceLostError(`the browser was lost (${firstLine(error)})`)),
  );
  return resultOf(codec.decode(answer));
}

async function openRunner(browser: Browser, url: string, pool: WorkerPool): Promise<Page> {
  const page = await browser.newPage();
  await page.exposeFunction('w2scanRunOnHost' satisfies keyof NodeBindings, async (text: string) => {
    const reply = await replyOf(pool.run('runOnHost', codec.decode(Buffer.from(text, 'base64'))));
    return Buffer.from(codec.encode(reply)).toString('base64');
  });
  await page.goto(url);
  return page;
}

/** The GPU back end in a headless browser, or null if that has no adapter. */
export async function openChrome(request: GpuRequest, signal: AbortSignal): Promise<Backend | null> {
  const executable = await findBrowser(request.browser);
  if (!executable) throw new NoGpuError('the Chrome runtime needs a browser, and none was found', BROWSER_ADVICE);
  const transfers = new Transfers();
  const server = await serveFolder(packagePath('dist', 'runner'), 0, transfers);
  // Its threads start only if the page asks for a user's part.
  const pool = openPool(request.workers, spawnThread);
  let launched: LaunchedBrowser | undefined;
  const close = async (): Promise<void> => void (await Promise.all([launched?.close(), server.close(), pool.close()]));
  let opened: Opened = null;
  try {
    const flags = browserFlags(request.needsCard, request.boundsChecks, request.browserFlags);
    launched = await launchBrowser(executable, flags, signal);
    const page = await unlessAborted(openRunner(launched.browser, server.url, pool), signal);
    const { whileBusy } = launched;
    const ask = <Result>(method: RunnerCall['method'], job: unknown, carrier?: Transfers): Promise<Result> =>
      whileBusy(() => call(page, { method, job }, carrier));
    opened = await unlessAborted(ask<Opened>('open', request), signal);
    return (
      opened && {
        ...opened,
        simulate: async (job) =>
          (await ask<Tally | null>('simulate', withoutLevels(job))) ?? ask('simulate', job, transfers),
        send: (job) => ask('send', job, transfers),
        decode: (job) => ask('decode', job, transfers),
        sumBitErrors: (job) => ask('sumBitErrors', job),
        close,
      }
    );
  } finally {
    if (!opened) await close();
  }
}
