import workerSource from '#built/worker';
import type { Platform } from './platform.js';

let workerUrl: string | undefined;

export const platform: Platform = {
  spawnThread(onMessage, onCrash) {
    workerUrl ??= URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
    const worker = new Worker(workerUrl);
    worker.onmessage = ({ data }) => onMessage(data);
    worker.onerror = ({ message }) =>
      onCrash(new Error(`a worker failed: ${message ?? 'the page may forbid blob: workers'}`));
    return { post: worker.postMessage.bind(worker), close: async () => worker.terminate() };
  },
  afterIdle(seconds, end) {
    const timer = setTimeout(end, 1000 * seconds);
    return () => clearTimeout(timer);
  },
  moduleUrl: (path) => new URL(path, location.href).href,
  cores: () => navigator.hardwareConcurrency || 1,
  processor: () => 'WebAssembly SIMD',
};
