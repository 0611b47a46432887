import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError, say } from '../options/errors.js';

export { browserFlags } from './browser-flags.js';

export const BROWSER_ADVICE = say`install Chrome or Chromium, name one with {browser} or CHROME_PATH, or use {backend cpu}`;

const COMMANDS = ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser', 'chrome', 'microsoft-edge'];
const MAC_APPS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_APPS = ['Google\\Chrome\\Application\\chrome.exe', 'Microsoft\\Edge\\Application\\msedge.exe'];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function usualPlaces(): string[] {
  const { PATH = '', PROGRAMFILES, 'PROGRAMFILES(X86)': programs32, LOCALAPPDATA } = process.env;
  const onPath = COMMANDS.flatMap((command) =>
    PATH.split(delimiter)
      .filter(Boolean)
      .map((folder) => join(folder, command)),
  );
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
