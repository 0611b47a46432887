import type { RequestListener } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Page } from 'playwright-core';
import { NoGpuError } from '../engine/gpu/device.js';
import type { GpuRequest, OpenHooks } from '../engine/gpu/gpu-runner.js';
import { unlessAborted } from '../engine/in-order.js';
import type { Runner } from '../engine/runner.js';
import { Connection, type OpenLine } from '../engine/threads/connection.js';
import { DeviceLostError } from '../options/errors.js';
import {
  BROWSER_ADVICE,
  browserFlags,
  findBrowser,
  firstLine,
  launchBrowser,
  type LaunchedBrowser,
} from './browser.js';
import {
  codec,
  type NodeApi,
  type NodeBindings,
  onRepeatedTrace,
  type PageApi,
  type PageWindow,
  PIPE_BYTES,
} from './page/protocol.js';
import { serveFolder, type StaticServer } from './static-server.js';
import { packagePath } from './system.js';

function lineTo(page: Page, server: StaticServer, { hold, close }: LaunchedBrowser): OpenLine {
  return (onMessage, onCrash) => {
    const lose = (cause: unknown): void => onCrash(new DeviceLostError(`the browser was lost (${firstLine(cause)})`));
    page.on('close', () => lose('its page has closed'));
    page.on('crash', () => lose('its page has crashed'));
    page.on('pageerror', lose);
    const receive = (message: Uint8Array): void => onMessage(codec.decode(message));
    const take: RequestListener = (request, response) =>
      void buffer(request).then(receive).catch(lose).finally(response.end.bind(response));
    const addressForPage = (): string => server.answerOnce(take);
    const bindings = Object.entries({ w2scanToNode: receive, w2scanAddress: addressForPage } satisfies NodeBindings);
    let sent: Promise<unknown> = Promise.all(bindings.map(([name, bound]) => page.exposeFunction(name, bound)));
    sent = sent.then(() => page.goto(server.url));
    function post(message: unknown): void {
      // Playwright would not know a Buffer for bytes.
      const bytes = new Uint8Array(codec.encode(message));
      const parcel = bytes.length > PIPE_BYTES ? server.answerOnce((_, response) => response.end(bytes)) : bytes;
      const deliver = (given: Uint8Array | string): Promise<void> => (window as PageWindow).w2scanToPage(given);
      sent = sent.then(() => page.evaluate(deliver, parcel)).catch(lose);
    }
    return { post, hold, close };
  };
}

/** The GPU back end in a page of a headless browser, or null if that has no adapter. */
export async function openChrome(request: GpuRequest, hooks: OpenHooks, signal: AbortSignal): Promise<Runner | null> {
  const executable = await findBrowser(request.browser);
  if (!executable) throw new NoGpuError('the Chrome runtime needs a browser, and none was found', BROWSER_ADVICE);
  const server = await serveFolder(packagePath('dist', 'runner'), 0, false);
  // Its threads start only if the page asks for a user's part.
  const pool = hooks.newPool();
  let browser: Pick<Runner, 'close'> | undefined;
  const close = async (): Promise<void> => void (await Promise.all([browser?.close(), server.close(), pool.close()]));
  let opened;
  try {
    const flags = browserFlags(request.needsCard, request.boundsChecks, request.browserFlags);
    const launched = (browser = await launchBrowser(executable, flags, signal));
    const line = lineTo(await unlessAborted(launched.browser.newPage(), signal), server, launched);
    const page = (browser = new Connection<PageApi>(line, { run: pool.run, onNote: hooks.onNote } satisfies NodeApi));
    const opening = page.call((remote) => remote.open(request));
    opened = await unlessAborted(opening, signal);
    const shortened = onRepeatedTrace((trace) => ({ ...trace, levels: new Float32Array() }));
    return opened && { ...opened, run: (job) => page.call((remote) => remote.run(shortened(job))), close };
  } finally {
    if (!opened) await close();
  }
}
