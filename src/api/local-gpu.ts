import type { Backend } from '../backend/backend.js';
import { requestDevice, type AdapterSource } from '../gpu/adapter.js';
import { GpuBackend, type GpuSettings } from '../gpu/gpu-backend.js';
import type { WorkerPool } from '../workers/worker-pool.js';

/** The GPU back end on a new device of this thread, or null if there is no adapter. */
export async function openLocalGpu(
  gpu: AdapterSource,
  settings: GpuSettings,
  pool: WorkerPool,
): Promise<Backend | null> {
  const device = await requestDevice(gpu);
  return device && new GpuBackend(device, pool, settings, true);
}
