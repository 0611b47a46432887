import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const MESA = 'on Debian and Ubuntu, mesa-vulkan-drivers';
/** By PCI vendor. */
const VULKAN_DRIVERS: Record<string, string> = {
  '0x10de': "NVIDIA's own (nvidia-vulkan-icd on Debian, libnvidia-gl on Ubuntu)",
  '0x1002': `Mesa's RADV (${MESA})`,
  '0x8086': `Mesa's ANV (${MESA})`,
};

const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);

/** On Linux a GPU shows as a device file. Elsewhere only a browser can tell. */
export function mayHaveHardwareGpu(root = '/'): boolean {
  if (process.platform !== 'linux') return true;
  return namesIn(join(root, 'dev')).some((name) => /^(dri$|dxg$|nvidia|mali|kgsl)/.test(name));
}

/** What to tell a Linux user whose GPU Chrome does not offer. Undefined where no GPU is known to be there. */
export function missingAdapterAdvice(root = '/'): string | undefined {
  if (process.platform !== 'linux' || !mayHaveHardwareGpu(root)) return undefined;
  const cards = join(root, 'sys/class/drm');
  const vendors = namesIn(cards)
    .map((card) => join(cards, card, 'device/vendor'))
    .flatMap((path) => (existsSync(path) ? readFileSync(path, 'utf8').trim() : []));
  if (namesIn(join(root, 'dev')).some((name) => name.startsWith('nvidia'))) vendors.unshift('0x10de');
  const drivers = [...new Set(vendors)].flatMap((vendor) => VULKAN_DRIVERS[vendor] ?? []);
  const driver = drivers.join(' or ') || `the one for this GPU (${MESA})`;
  return `a GPU is present, but Chrome has no adapter for it: install libvulkan1 and a Vulkan driver, ${driver}, and check that vulkaninfo lists the GPU`;
}
