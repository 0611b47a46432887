import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { Browser } from 'playwright-core';
import { NoGpuError } from '../engine/opening.js';
import { messageOf, say } from '../options/errors.js';

/** A browser that closes by itself removes its temporary files. One that is stuck on its GPU never does. */
const CLOSING_MS = 1500;

export const firstLine = (error: unknown): string =>
  messageOf(error)
    .split('\n')[0]
    .replace(/^\w+\.\w+: /, '');

export interface LaunchedBrowser {
  browser: Browser;
  /** The browser keeps Node alive only until all work that was given to this has settled. */
  whileBusy<Result>(work: () => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** Outside Windows, Playwright gives the browser a process group, which its helpers share. */
function killGroup(child?: ChildProcess): void {
  try {
    if (child?.pid) process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
  } catch {
    // All have ended.
  }
}

/** If `signal` aborts before the browser has answered, it is killed. */
export async function launchBrowser(
  executablePath: string,
  flags: string[],
  signal: AbortSignal,
): Promise<LaunchedBrowser> {
  const { chromium } = await import('playwright-core');
  signal.throwIfAborted();
  // Playwright does not hand out the browser's process, so it is picked from all that start meanwhile, by a mark.
  const mark = `--w2scan-browser=${randomUUID()}`;
  let child: ChildProcess | undefined;
  const kill = (): void => killGroup(child);
  const onChild = (message: unknown): void => {
    const started = (message as { process: ChildProcess }).process;
    started.once('spawn', () => {
      if (started.spawnargs.includes(mark)) child = started;
      if (signal.aborted) kill();
    });
  };
  subscribe('child_process', onChild);
  signal.addEventListener('abort', kill);
  // Signals are the caller's to handle. The browser ends by itself when its pipe closes, even after SIGKILL.
  const signals = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  const browser = await chromium
    .launch({ executablePath, args: [...flags, mark], ...signals })
    .catch((error) => {
      const why = `${executablePath} did not start (${firstLine(error)})`;
      throw new NoGpuError(why, say`name a working Chrome with {browser}, or use {backend cpu}`);
    })
    .finally(() => {
      unsubscribe('child_process', onChild);
      signal.removeEventListener('abort', kill);
    });
  const handles = [child, ...((child?.stdio ?? []) as (Socket | null)[])];
  let busy = 0;
  const whileBusy: LaunchedBrowser['whileBusy'] = async (work) => {
    if (busy++ === 0) for (const handle of handles) handle?.ref();
    try {
      return await work();
    } finally {
      if (--busy === 0) for (const handle of handles) handle?.unref();
    }
  };
  async function close(): Promise<void> {
    const timer = setTimeout(kill, CLOSING_MS);
    await whileBusy(() => browser.close()).finally(() => clearTimeout(timer));
  }
  return { browser, whileBusy, close };
}
