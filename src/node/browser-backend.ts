import type { Browser, Page } from 'playwright-core';
import type { BrowserRequest } from '../api/platform.js';
import type { Backend } from '../backend/backend.js';
import { DeviceLostError, messageOf } from '../errors.js';
import { codec, type RunnerCall, type RunnerReply, type RunnerWindow } from '../runner/protocol.js';
import { browserFlags, findBrowser, mayHaveHardwareGpu } from './find-browser.js';
import { packagePath, serveFolder } from './static-server.js';

const firstLine = (error: unknown): string =>
  messageOf(error)
    .split('\n')[0]
    .replace(/^\w+\.\w+: /, '');

async function call<Result>(page: Page, request: RunnerCall): Promise<Result> {
  const encoded = Buffer.from(codec.encode(request)).toString('base64');
  const answer = await page
    .evaluate((text) => (window as unknown as RunnerWindow).w2scanCall(text), encoded)
    .catch((error) => Promise.reject(new DeviceLostError(`the browser was lost (${firstLine(error)})`)));
  const reply: RunnerReply = codec.decode(Buffer.from(answer, 'base64'));
  if ('result' in reply) return reply.result as Result;
  throw reply.deviceLost ? new DeviceLostError(reply.error) : new Error(reply.error);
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
  const browser = await launch(executablePath, hardware);
  let opened: Pick<Backend, 'info' | 'concurrency'> | null = null;
  try {
    const page = await browser.newPage();
    const server = await serveFolder(packagePath('dist', 'runner'));
    await page.goto(server.url).finally(() => server.close());
    opened = await call(page, { method: 'open', job: request });
    return (
      opened && {
        ...opened,
        simulate: (job) => call(page, { method: 'simulate', job }),
        send: (job) => call(page, { method: 'send', job }),
        decode: (job) => call(page, { method: 'decode', job }),
        sumBitErrors: (job) => call(page, { method: 'sumBitErrors', job }),
        close: () => browser.close(),
      }
    );
  } finally {
    if (!opened) await browser.close();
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
