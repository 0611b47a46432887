import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findBrowser } from '../../src/node/browser.js';

/** For a program that calls Dawn itself. On Linux it borrows the browser's Vulkan loader and SwiftShader. */
export async function dawnEnvironment() {
  const folders = [dirname(realpathSync(await findBrowser())), '/usr/lib/chromium', '/opt/google/chrome'];
  const driver = folders.map((folder) => join(folder, 'vk_swiftshader_icd.json')).find(existsSync);
  return {
    ...process.env,
    ...(driver && process.platform === 'linux' && { VK_ICD_FILENAMES: driver, LD_LIBRARY_PATH: dirname(driver) }),
  };
}
