import { constants } from 'node:os';
import type { AdapterSource } from '../engine/gpu/device.js';
import { attempt } from './system.js';

/** What Dawn borrows from a browser's folder, where Linux has no Vulkan of its own. */
export interface Borrowed {
  loader?: string;
  driver?: string;
}

/** glibc's flag, which Node does not name. */
const RTLD_NODELETE = 0x1000;

/** Loads the `webgpu` package. Its requests call the driver on this thread, so they can block or crash the process. */
export async function loadDawn({ loader, driver }: Borrowed, boundsChecks = true): Promise<AdapterSource> {
  const { create } = await import('webgpu');
  // Dawn asks for the loader by its name alone, and gets any library of that name that the process already holds. Node
  // objects that it is no addon, but it stays loaded.
  if (loader) attempt(() => process.dlopen({ exports: {} }, loader, constants.dlopen.RTLD_LAZY | RTLD_NODELETE));
  const gpu = create([
    'disable-dawn-features=timestamp_quantization',
    ...(boundsChecks ? [] : ['enable-dawn-features=disable_robustness']),
  ]);
  if (!driver) return gpu;
  return {
    requestAdapter(options) {
      // The loader reads this within the call. No later child of this process should inherit it.
      const { VK_ADD_DRIVER_FILES: before } = process.env;
      process.env.VK_ADD_DRIVER_FILES = driver;
      try {
        return gpu.requestAdapter(options);
      } finally {
        if (before === undefined) delete process.env.VK_ADD_DRIVER_FILES;
        else process.env.VK_ADD_DRIVER_FILES = before;
      }
    },
  };
}
