import type { BackendInfo } from '../backend.js';

export type AdapterSource = Pick<GPU, 'requestAdapter'>;

const sources = new WeakMap<GPUDevice, AdapterSource>();

/** A device of Dawn for Node crashes the process once the object that `create` returned is collected. */
export function keepSource(device: GPUDevice, gpu: AdapterSource): void {
  sources.set(device, gpu);
}

export function describeAdapter(info: GPUAdapterInfo | undefined): BackendInfo {
  // Some implementations give the vendor's number for its name.
  const names = [info?.vendor, info?.architecture].filter((name) => name && !/^\d+$/.test(name)).join(' ');
  const adapter = names || info?.description || info?.device || 'unnamed adapter';
  const looksSoftware = /swiftshader|llvmpipe|lavapipe|warp|basic render|software/i.test(
    `${adapter} ${info?.description} ${info?.device}`,
  );
  return { kind: 'gpu', adapter, software: Boolean(info?.isFallbackAdapter) || looksSoftware };
}

/** Null if there is no adapter. Larger buffers and timestamps are asked for where offered, and never needed. */
export async function requestDevice(gpu: AdapterSource): Promise<GPUDevice | null> {
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return null;
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const device = await adapter.requestDevice({
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
    requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
  });
  keepSource(device, gpu);
  return device;
}
