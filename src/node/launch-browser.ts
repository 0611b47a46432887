import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { Browser } from 'playwright-core';
import { messageOf } from '../errors.js';

export const firstLine = (error: unknown): string =>
  messageOf(error)
    .split('\n')[0]
    .replace(/^\w+\.\w+: /, '');

export interface LaunchedBrowser {
  browser: Browser;
  /** The browser keeps Node alive only until all work that was given to this has settled. */
  whileBusy<Result>(work: () => Promise<Result>): Promise<Result>;
}

export async function launchBrowser(executablePath: string, flags: string[]): Promise<LaunchedBrowser> {
  const { chromium } = await import('playwright-core');
  // Playwright does not hand out the browser's process, so it is picked from all that start meanwhile, by a mark.
  const mark = `--w2scan-browser=${randomUUID()}`;
  const children: ChildProcess[] = [];
  const onChild = (message: unknown): void => void children.push((message as { process: ChildProcess }).process);
  subscribe('child_process', onChild);
  // Signals are the caller's to handle. The browser ends by itself when its pipe closes, even after SIGKILL.
  const signals = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  const browser = await chromium
    .launch({ executablePath, args: [...flags, mark], ...signals })
    .catch((error) => {
      throw new Error(
        `${executablePath} did not start (${firstLine(error)}): name a working Chrome with --browser, or use --backend cpu`,
      );
    })
    .finally(() => unsubscribe('child_process', onChild));
  const child = children.find(({ spawnargs }) => spawnargs?.includes(mark));
  const handles = [child, ...((child?.stdio ?? []) as (Socket | null)[])];
  let busy = 0;
  return {
    browser,
    async whileBusy(work) {
      if (busy++ === 0) for (const handle of handles) handle?.ref();
      try {
        return await work();
      } finally {
        if (--busy === 0) for (const handle of handles) handle?.unref();
      }
    },
  };
}
