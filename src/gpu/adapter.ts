import type { BackendInfo } from '../backend/backend.js';

/** How to shape work for an adapter. */
export interface Tuning {
  tile: number;
  workgroupSize: number;
  /** The most memory for one batch's frames. */
  stateBytes: number;
  /** The most list size times length times frames in one dispatch of the list decoder. */
  listValues: number;
}

// A software adapter runs four invocations together and lives on its caches; hardware wants whole warps, and many.
const SOFTWARE: Tuning = { tile: 4, workgroupSize: 4, stateBytes: 48 * 2 ** 20, listValues: 2 ** 21 };
const HARDWARE: Tuning = { tile: 32, workgroupSize: 64, stateBytes: 2 ** 30, listValues: 2 ** 24 };

export function tuningFor(software: boolean): Tuning {
  return software ? SOFTWARE : HARDWARE;
}

export function describeAdapter(info: GPUAdapterInfo | undefined): BackendInfo {
  const names = [info?.vendor, info?.architecture].filter(Boolean).join(' ');
  const adapter = names || info?.description || info?.device || 'unnamed adapter';
  const looksSoftware = /swiftshader|llvmpipe|lavapipe|warp|basic render|software/i.test(
    `${adapter} ${info?.description}`,
  );
  return { kind: 'gpu', adapter, software: Boolean(info?.isFallbackAdapter) || looksSoftware };
}

/** Null if there is no adapter. Larger buffers and timestamps are asked for where offered, and never needed. */
export async function requestDevice(gpu: GPU): Promise<GPUDevice | null> {
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return null;
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
    requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
  });
}
