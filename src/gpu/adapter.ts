import type { BackendInfo } from '../backend/backend.js';

export function describeAdapter(info: GPUAdapterInfo | undefined): BackendInfo {
  // Some implementations give the vendor's number for its name.
  const names = [info?.vendor, info?.architecture].filter((name) => name && !/^\d+$/.test(name)).join(' ');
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
