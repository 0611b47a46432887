import type { Page } from 'playwright-core';
import type { BrowserRequest } from '../api/platform.js';
import { openPool } from '../api/worker-pools.js';
import type { Backend, Tally } from '../backend/backend.js';
import { DeviceLostError } from '../errors.js';
import { withoutLevels } from '../runner/held-trace.js';
import { codec, replyOf, resultOf, type NodeBindings, type RunnerCall, type RunnerWindow } from '../runner/protocol.js';
import { browserFlags } from './browser-flags.js';
import { findBrowser } from './find-browser.js';
import { mayHaveHardwareGpu, missingAdapterAdvice } from './find-gpu.js';
import { firstLine, launchBrowser, type LaunchedBrowser } from './launch-browser.js';
import { Transfers } from './transfers.js';
import { packagePath, serveFolder } from './static-server.js';
import { spawnThread } from './threads.js';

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

/** Null if this browser has no WebGPU adapter. */
async function connect(executablePath: string, hardware: boolean, request: BrowserRequest): Promise<Backend | null> {
  const transfers = new Transfers();
  const server = await serveFolder(packagePath('dist', 'runner'), 0, transfers);
  // Its threads start only if the page asks for a user's part.
  const pool = openPool(request.workers, spawnThread);
  let launched: LaunchedBrowser | undefined;
  const close = async (): Promise<void> =>
    void (await Promise.all([launched?.whileBusy(() => launched!.browser.close()), server.close(), pool.close()]));
  let opened: Pick<Backend, 'info' | 'concurrency'> | null = null;
  try {
    launched = await launchBrowser(executablePath, browserFlags(hardware, request.boundsChecks, request.browserFlags));
    const page = await launched.browser.newPage();
    await page.exposeFunction('w2scanRunOnHost' satisfies keyof NodeBindings, async (text: string) => {
      const reply = await replyOf(pool.run('runOnHost', codec.decode(Buffer.from(text, 'base64'))));
      return Buffer.from(codec.encode(reply)).toString('base64');
    });
    await page.goto(server.url);
    const { whileBusy } = launched;
    const ask = <Result>(method: RunnerCall['method'], job: unknown, carrier?: Transfers): Promise<Result> =>
      whileBusy(() => call(page, { method, job }, carrier));
    opened = await ask('open', request);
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

/** The GPU back end in a headless browser. */
export async function openBrowserGpu(
  request: BrowserRequest,
  onNotice?: (notice: string) => void,
): Promise<Backend | null> {
  const hardware = mayHaveHardwareGpu();
  if (request.hardwareOnly && !hardware) return null;
  const executable = await findBrowser(request.browser);
  if (!executable) {
    throw new Error(
      'the GPU back end needs a browser, and none was found: install Chrome or Chromium, name one with --browser or CHROME_PATH, or use --backend cpu',
    );
  }
  const backend = await connect(executable, hardware, request);
  const advice = (backend?.info.software ?? true) && missingAdapterAdvice();
  if (advice) onNotice?.(advice);
  if (advice && request.hardwareOnly) {
    await backend?.close();
    throw new Error(advice);
  }
  return backend ?? (hardware && !request.hardwareOnly ? connect(executable, false, request) : null);
}
