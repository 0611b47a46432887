import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Note } from '../options/errors.js';
import { BROWSER_ADVICE } from './browser.js';
import { textOf } from './system.js';

const MESA = 'mesa-vulkan-drivers on Debian and Ubuntu';
/** By PCI vendor. Mesa's package is named only for its own cards: for any other it brings just lavapipe, on which Chrome hangs. */
const VULKAN_DRIVERS: Record<string, string> = {
  '0x10de':
    "NVIDIA's own (nvidia-vulkan-icd on Debian, libnvidia-gl on Ubuntu; a container needs NVIDIA_DRIVER_CAPABILITIES=all)",
  '0x1002': `Mesa's RADV (${MESA})`,
  '0x8086': `Mesa's ANV (${MESA})`,
};

const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);

/** On Linux a GPU shows as a device file. Elsewhere only a runtime can tell. */
export function mayHaveHardwareGpu(root = '/'): boolean {
  if (process.platform !== 'linux') return true;
  const nodes = namesIn(join(root, 'dev/dri')).join();
  // A server's VGA chip drives a display, and has no node to render on.
  const isDisplayOnly = nodes.includes('card') && !nodes.includes('renderD');
  return namesIn(join(root, 'dev')).some((name) =>
    name === 'dri' ? !isDisplayOnly : /^(dxg$|nvidia|mali|kgsl)/.test(name),
  );
}

/** What to do when a runtime finds no adapter. */
export function driverAdvice(root = '/'): Note {
  if (process.platform !== 'linux') return 'update the graphics driver';
  // Without a GPU, the adapter is the browser's SwiftShader.
  if (!mayHaveHardwareGpu(root)) return BROWSER_ADVICE;
  const cards = join(root, 'sys/class/drm');
  const vendors = namesIn(cards).flatMap((card) => textOf(join(cards, card, 'device/vendor'))?.trim() ?? []);
  if (namesIn(join(root, 'dev')).some((name) => name.startsWith('nvidia'))) vendors.unshift('0x10de');
  const drivers = [...new Set(vendors)].flatMap((vendor) => VULKAN_DRIVERS[vendor] ?? []);
  const driver = drivers.join(' or ') || "the one from the GPU's maker";
  return `install libvulkan1 and a Vulkan driver, ${driver}, and check that vulkaninfo lists the GPU for this user, and not just llvmpipe`;
}
