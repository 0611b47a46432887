import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError } from '../errors.js';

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
      `there is no browser at ${named}: point --browser or CHROME_PATH at Chrome or Chromium, or use --backend cpu`,
      'browser',
    );
  }
  return usualPlaces().find(isProgram) ?? [(await import('playwright-core')).chromium.executablePath()].find(isProgram);
}

/** On Linux a GPU shows as a device file. Elsewhere only a browser can tell. */
export function mayHaveHardwareGpu(): boolean {
  if (process.platform !== 'linux') return true;
  return (
    ['/dev/dri', '/dev/dxg'].some(existsSync) || readdirSync('/dev').some((name) => /^(nvidia|mali|kgsl)/.test(name))
  );
}

const QUIET_FLAGS = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Chrome's flags for WebGPU when headless. Without hardware they give SwiftShader. */
export function browserFlags(hardware: boolean): string[] {
  const vulkan = ['--use-angle=vulkan', '--enable-features=Vulkan', '--disable-vulkan-surface'];
  const forHardware = ['--enable-gpu', ...(process.platform === 'linux' ? vulkan : [])];
  // SwiftShader spends a third of its time on bounds checks. This browser opens only the package's own page.
  const forSoftware = ['--enable-dawn-features=disable_robustness'];
  // The developer features give exact timestamps and the adapter's full name.
  return [
    ...QUIET_FLAGS,
    '--enable-unsafe-webgpu',
    '--enable-webgpu-developer-features',
    ...(hardware ? forHardware : forSoftware),
  ];
}
