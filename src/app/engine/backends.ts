import type { BackendName } from '../../engine/settings.js';
import { openBackend, type Backend, type BackendInfo } from '../../index.js';
import { messageOf } from '../../options/errors.js';

export interface EngineChoice {
  backend: BackendName;
  estimateOn: 'host' | 'gpu';
}

export interface EngineStatus {
  /** Absent if a card is asked for, and there is none. */
  running?: BackendInfo;
  /** The WebGPU adapter, in use or not. */
  adapter?: BackendInfo;
  /** Why there is none. */
  noAdapter?: string;
}

const opened = new Map<string, Promise<Backend>>();

/** Back ends stay open, so that their kernels are compiled once. */
function open(backend: 'gpu' | 'cpu', estimateOn: 'host' | 'gpu' = 'host'): Promise<Backend> {
  const key = `${backend} ${estimateOn}`;
  if (!opened.has(key)) opened.set(key, openBackend({ backend, estimateOn }));
  return opened.get(key)!;
}

export async function chooseBackend(choice: EngineChoice): Promise<[Backend | undefined, EngineStatus]> {
  let gpu: Backend | undefined;
  let noAdapter: string | undefined;
  try {
    gpu = await open('gpu', choice.estimateOn);
  } catch (error) {
    noAdapter = messageOf(error).split(':')[0];
  }
  const usesGpu = choice.backend === 'gpu' || (choice.backend !== 'cpu' && !gpu?.info.software);
  const backend = gpu && usesGpu ? gpu : choice.backend === 'card' ? undefined : await open('cpu');
  return [backend, { running: backend?.info, adapter: gpu?.info, noAdapter }];
}
