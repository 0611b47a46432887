// Finds a Chrome, and starts it with the flags for WebGPU.
import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { accessSync, constants, readlinkSync, rmdirSync, rmSync, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import type { Browser } from 'playwright-core';
import { NoGpuError } from '../engine/gpu/device.js';
import { InputError, messageOf, say } from '../options/errors.js';
import { attempt } from './system.js';

export const BROWSER_ADVICE = say`install Chrome or Chromium, name one with {browser} or CHROME_PATH, or use {backend cpu}`;

const COMMANDS = ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser', 'chrome', 'microsoft-edge'];
const MAC_APPS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_APPS = ['Google\\Chrome\\Application\\chrome.exe', 'Microsoft\\Edge\\Application\\msedge.exe'];

const isProgram = (path: string): boolean =>
  Boolean(attempt(() => (accessSync(path, constants.X_OK), statSync(path).isFile())));

function usualPlaces(): string[] {
  const { PATH = '', PROGRAMFILES, 'PROGRAMFILES(X86)': programs32, LOCALAPPDATA } = process.env;
  const folders = PATH.split(delimiter).filter(Boolean);
  const onPath = COMMANDS.flatMap((command) => folders.map((folder) => join(folder, command)));
  const onMac = MAC_APPS.map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`);
  const onWindows = WINDOWS_APPS.flatMap((app) =>
    [PROGRAMFILES, programs32, LOCALAPPDATA].flatMap((root) => (root ? join(root, app) : [])),
  );
  return [...onPath, ...onMac, ...onWindows];
}

/** The browser that was named, or else an installed Chrome, Chromium or Edge, or else Playwright's own. */
export async function findBrowser(named = process.env.CHROME_PATH): Promise<string | undefined> {
  if (named) {
    if (isProgram(named)) return named;
    throw new InputError(
      say`there is no browser at ${named}: point {browser} or CHROME_PATH at Chrome or Chromium, or use {backend cpu}`,
    );
  }
  return usualPlaces().find(isProgram) ?? [(await import('playwright-core')).chromium.executablePath()].find(isProgram);
}

const UNWANTED = ['quic', 'background-networking', 'component-update', 'sync'];
/** Playwright passes this before our flags, and has no way to ask for it. A test compares the two. */
const PLAYWRIGHT_FEATURES = '--enable-features=CDPScreenshotNewSurface,SkipListAccountsWithoutGaiaCookies';
const LIST_SWITCH = /^(--(?:en|dis)able-(?:dawn-|blink-)?features)=(.*)$/;

/** Of two switches of one name Chrome keeps the last, so those that hold lists are joined. */
function mergeLists(flags: string[]): string[] {
  const lists = new Map<string, string[]>();
  const others = flags.filter((flag) => {
    const [, name, values] = LIST_SWITCH.exec(flag) ?? [];
    if (name) lists.set(name, [...(lists.get(name) ?? []), ...values.split(',')]);
    return !name;
  });
  return [...others, ...[...lists].map(([name, values]) => `${name}=${[...new Set(values)].join(',')}`)];
}

/** Chrome's flags for WebGPU when headless, and then the user's. Without hardware they give SwiftShader. */
export function browserFlags(hardware: boolean, boundsChecks = true, usersFlags: readonly string[] = []): string[] {
  const vulkan = ['--use-angle=vulkan', '--enable-features=Vulkan', '--disable-vulkan-surface'];
  // On a Windows laptop Chrome ignores a page's wish for the fast GPU.
  const forHardware = ['--enable-gpu', '--force-high-performance-gpu', ...(process.platform === 'linux' ? vulkan : [])];
  // SwiftShader spends a third of its time on bounds checks.
  const forSoftware = boundsChecks ? [] : ['--enable-dawn-features=disable_robustness'];
  // The developer features give exact timestamps and the adapter's full name.
  return mergeLists([
    PLAYWRIGHT_FEATURES,
    ...UNWANTED.map((name) => `--disable-${name}`),
    '--enable-unsafe-webgpu',
    '--enable-webgpu-developer-features',
    ...(hardware ? forHardware : forSoftware),
    ...usersFlags,
  ]);
}

/** A browser that closes by itself removes its temporary files. One that is stuck on its GPU never does. */
const CLOSING_MS = 1500;

export const firstLine = (error: unknown): string =>
  messageOf(error)
    .split('\n')[0]
    .replace(/^\w+\.\w+: /, '');

export interface LaunchedBrowser {
  browser: Browser;
  /** Whether the browser keeps Node alive. */
  hold(isBusy: boolean): void;
  close(): Promise<void>;
}

/** A browser that is killed, as at `process.exit()`, leaves a folder with its socket behind. Its profile links to that. */
function socketRemover(child?: ChildProcess): () => void {
  const profile = child?.spawnargs.find((flag) => flag.startsWith('--user-data-dir='))?.replace(/^.*?=/, '');
  const folder = profile && attempt(() => dirname(readlinkSync(join(profile, 'SingletonSocket'))));
  return () => {
    if (!folder) return;
    for (const name of ['SingletonSocket', 'SingletonCookie']) attempt(() => rmSync(join(folder, name)));
    attempt(() => rmdirSync(folder));
  };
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
  // Outside Windows, Playwright gives the browser a process group, which its helpers share.
  const sign = process.platform === 'win32' ? 1 : -1;
  const kill = (): unknown => attempt(() => child?.pid && process.kill(sign * child.pid, 'SIGKILL'));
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
  const tidy = socketRemover(child);
  process.once('exit', tidy);
  const handles = [child, ...((child?.stdio ?? []) as (Socket | null)[])];
  const hold = (isBusy: boolean): void => handles.forEach((handle) => (isBusy ? handle?.ref() : handle?.unref()));
  async function close(): Promise<void> {
    const timer = setTimeout(kill, CLOSING_MS);
    hold(true);
    await browser.close().finally(() => clearTimeout(timer));
    process.off('exit', tidy);
    tidy();
    hold(false);
  }
  return { browser, hold, close };
}
