// How a device is asked for, and given up on.
import { say, wordNote, type Note } from '../../options/errors.js';
import type { BackendInfo } from '../backend.js';
import { unlessAborted } from '../in-order.js';
import type { Runner } from '../runner.js';

export type AdapterSource = Pick<GPU, 'requestAdapter'>;

/** A device of Dawn for Node crashes the process once the object that `create` returned is collected. So it is kept here. */
export const deviceSources = new WeakMap<GPUDevice, AdapterSource>();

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
  deviceSources.set(device, gpu);
  return device;
}

/** One way to a GPU led to none. Another may be tried, and `auto` gives `why` as its reason for the CPU. */
export class NoGpuError extends Error {
  constructor(
    readonly why: string,
    readonly remedy: Note,
    readonly note = say`${why}: ${remedy}`,
  ) {
    super(wordNote(note));
  }
}

export const noCard = (): NoGpuError =>
  new NoGpuError('there is no hardware GPU', say`run on a machine that has one, or use {backend cpu}`);

/**
 * A broken driver may never answer, so opening is given up after the request's seconds, or when `signal` aborts. `open`
 * hears of that through its own signal, and ends what it has started. Null if it finds no adapter that will do.
 */
export async function openInTime(
  { title, remedy, open }: { title: string; remedy: Note; open(givenUp: AbortSignal): Promise<Runner | null> },
  { seconds, needsCard }: { seconds: number; needsCard: boolean },
  signal?: AbortSignal,
): Promise<Runner | null> {
  signal?.throwIfAborted();
  const givingUp = new AbortController();
  const late = new NoGpuError(`${title} gave no answer in ${Math.round(seconds)} s`, remedy);
  const timer = setTimeout(() => givingUp.abort(late), 1000 * seconds);
  const opening = open(givingUp.signal).then((runner) =>
    needsCard && runner?.info.software ? runner.close().then(() => null) : runner,
  );
  try {
    return await unlessAborted(unlessAborted(opening, givingUp.signal), signal);
  } catch (error) {
    givingUp.abort(error);
    opening.then((runner) => runner?.close()).catch(() => undefined);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
