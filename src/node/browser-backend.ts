import type { Browser, Page } from 'playwright-core';
import type { BrowserRequest } from '../api/platform.js';
import type { Backend } from '../backend/backend.js';
import { DeviceLostError, InputError, messageOf } from '../errors.js';
import { codec, type RunnerCall, type RunnerReply, type RunnerWindow } from '../runner/protocol.js';
import { browserFlags, findBrowser, mayHaveHardwareGpu } from './find-browser.js';
import { Parcels } from './parcels.js';
import { packagePath, serveFolder } from './static-server.js';

const ERRORS: Record<string, new (message: string) => Error> = { DeviceLostError, InputError };

const firstLine = (error: unknown): string =>
  messageOf(error)
    .split('\n')[0]
    .replace(/^\w+\.\w+: /, '');

async function throughPipe(page: Page, request: Uint8Array): Promise<Buffer> {
  const encoded = Buffer.from(request).toString('base64');
  const answer = await page.evaluate((text) => (window as unknown as RunnerWindow).w2scanCall(text), encoded);
  return Buffer.from(answer, 'base64');
}

function asParcel(page: Page, parcels: Parcels, request: Uint8Array): Promise<Buffer> {
  return parcels.exchange(request, (address) =>
    page.evaluate((path) => (window as unknown as RunnerWindow).w2scanCollect(path), address),
  );
}

/** Calls that carry frames are given `parcels`. */
async function call<Result>(page: Page, request: RunnerCall, parcels?: Parcels): Promise<Result> {
  const encoded = codec.encode(request);
  const answer = await (parcels ? asParcel(page, parcels, encoded) : throughPipe(page, encoded)).catch((error) =>
    Promise.reject(new DeviceLostError(`the browser was lost (${firstLine(error)})`)),
  );
  const reply: RunnerReply = codec.decode(answer);
  if ('result' in reply) return reply.result as Result;
  throw new (ERRORS[reply.name] ?? Error)(reply.error);
}

async function launch(executablePath: string, hardware: boolean): Promise<Browser> {
  const { chromium } = await import('playwright-core');
  // Signals are the caller's to handle. The browser ends by itself when its pipe closes, even after SIGKILL.
  const signals = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  return chromium.launch({ executablePath, args: browserFlags(hardware), ...signals }).catch((error) => {
    throw new Error(
      `${executablePath} did not start (${firstLine(error)}): name a working Chrome with --browser, or use --backend cpu`,
    );
  });
}

/** Null if this browser has no WebGPU adapter. */
async function connect(executablePath: string, hardware: boolean, request: BrowserRequest): Promise<Backend | null> {
  const parcels = new Parcels();
  const server = await serveFolder(packagePath('dist', 'runner'), 0, parcels);
  let browser: Browser | undefined;
  const close = async (): Promise<void> => void (await Promise.all([browser?.close(), server.close()]));
  let opened: Pick<Backend, 'info' | 'concurrency'> | null = null;
  try {
    browser = await launch(executablePath, hardware);
    const page = await browser.newPage();
    await page.goto(server.url);
    opened = await call(page, { method: 'open', job: request });
    return (
      opened && {
        ...opened,
        simulate: (job) => call(page, { method: 'simulate', job }),
        send: (job) => call(page, { method: 'send', job }, parcels),
        decode: (job) => call(page, { method: 'decode', job }, parcels),
        sumBitErrors: (job) => call(page, { method: 'sumBitErrors', job }),
        close,
      }
    );
  } finally {
    if (!opened) await close();
  }
}

/** The GPU back end in a headless browser. */
export async function openBrowserGpu(request: BrowserRequest): Promise<Backend | null> {
  const hardware = mayHaveHardwareGpu();
  if (request.hardwareOnly && !hardware) return null;
  const executable = await findBrowser(request.browser);
  if (!executable) {
    throw new Error(
      'the GPU back end needs a browser, and none was found: install Chrome or Chromium, name one with --browser or CHROME_PATH, or use --backend cpu',
    );
  }
  const backend = await connect(executable, hardware, request);
  return backend ?? (hardware && !request.hardwareOnly ? connect(executable, false, request) : null);
}
