import { platform } from '#platform';
import type { Backend, BackendInfo } from '../backend/backend.js';
import { watchingHost } from '../backend/host-notice.js';
import { replacingBackend } from '../backend/replacing-backend.js';
import { cpuBackend } from '../cpu/cpu-backend.js';
import { InputError, messageOf } from '../errors.js';
import { requestDevice } from '../gpu/adapter.js';
import { GpuBackend } from '../gpu/gpu-backend.js';
import { parseSettings } from '../setting.js';
import type { RunElsewhere } from '../workers/worker-pool.js';
import { checkIsOptions } from './arguments.js';
import { ENGINE_SETTINGS, MAX_WORKERS, type EngineOptions } from './engine-settings.js';
import type { BrowserRequest } from './platform.js';
import { openPool } from './worker-pools.js';

/** Checks the engine's options, and separates them from the others. */
export function splitEngineOptions<Options extends EngineOptions>(
  options: Options,
): [EngineOptions, Omit<Options, keyof EngineOptions>] {
  checkIsOptions(options);
  const entries = Object.entries(options);
  const engine = Object.fromEntries(entries.filter(([key]) => key in ENGINE_SETTINGS));
  const rest = Object.fromEntries(entries.filter(([key]) => !(key in ENGINE_SETTINGS)));
  return [parseSettings(ENGINE_SETTINGS, engine), rest as Omit<Options, keyof EngineOptions>];
}

/** @internal The GPU back end on a new device of this thread, or null if there is no adapter. */
export async function openLocalGpu(
  gpu: GPU,
  request: BrowserRequest,
  runElsewhere?: RunElsewhere,
): Promise<Backend | null> {
  const device = await requestDevice(gpu);
  return device && new GpuBackend(device, openPool(request.workers, platform.spawnThread, runElsewhere), request, true);
}

async function openGpu(
  gpu: GPU | undefined,
  request: BrowserRequest,
  onNotice: EngineOptions['onNotice'],
): Promise<Backend> {
  if (!gpu && !platform.openBrowserGpu) {
    const why = globalThis.isSecureContext ? 'this browser does not offer it' : 'it needs HTTPS or localhost';
    throw new Error(`there is no WebGPU, because ${why}: use a current Chrome, or the CPU back end`);
  }
  const backend = await (gpu ? openLocalGpu(gpu, request) : platform.openBrowserGpu!(request, onNotice));
  if (backend && !(request.hardwareOnly && backend.info.software)) return backend;
  await backend?.close();
  throw new Error(
    request.hardwareOnly
      ? 'there is no hardware GPU'
      : 'WebGPU offers no adapter: update the graphics driver, or use the CPU back end',
  );
}

/** Opens a back end, to share between calls. Close it when you are done, or declare it with `await using`. */
export async function openBackend(options: EngineOptions = {}): Promise<Backend & AsyncDisposable> {
  checkIsOptions(options);
  const backend = await chooseBackend(options);
  return Object.assign(backend, { [Symbol.asyncDispose]: () => backend.close() });
}

async function chooseBackend(options: EngineOptions): Promise<Backend> {
  const { backend, device, onNotice, ...given } = parseSettings(ENGINE_SETTINGS, options);
  const { estimateOn, gpuMemory, layout, readBackDelay, sloppy, countBytes, browser, browserFlags, boundsChecks } =
    given;
  const settings = { estimateOn, gpuMemory, layout, readBackDelay, sloppy, countBytes };
  const workers = given.workers ?? Math.min(platform.cores(), MAX_WORKERS);
  if (typeof backend === 'object') return { ...bound(backend), close: async () => undefined };
  if (device && backend === 'cpu')
    throw new InputError('the CPU back end has no use for a device: give one or the other', 'device');
  if (device)
    return watchingHost(new GpuBackend(device, openPool(workers, platform.spawnThread), settings, false), onNotice);
  let chosenBecause;
  if (backend !== 'cpu') {
    const gpu = given.gpu ?? globalThis.navigator?.gpu;
    const open = (): Promise<Backend> =>
      openGpu(
        gpu,
        { ...settings, browser, browserFlags, boundsChecks, workers, hardwareOnly: backend === 'auto' },
        onNotice,
      );
    try {
      return watchingHost(replacingBackend(await open(), open, onNotice), onNotice);
    } catch (error) {
      if (backend === 'gpu' || error instanceof InputError) throw error;
      chosenBecause = messageOf(error).split(':')[0];
    }
  }
  return cpuBackend(openPool(workers, platform.spawnThread), platform.processor(), chosenBecause);
}

function bound(backend: Backend): Omit<Backend, 'close'> {
  return {
    info: backend.info,
    concurrency: backend.concurrency,
    simulate: (job) => backend.simulate(job),
    send: (job) => backend.send(job),
    decode: (job) => backend.decode(job),
    sumBitErrors: (job) => backend.sumBitErrors(job),
  };
}

export async function withBackend<Result>(
  options: EngineOptions,
  use: (backend: Backend) => Promise<Result>,
): Promise<Result> {
  const backend = await openBackend(options);
  try {
    return await use(backend);
  } finally {
    await backend.close();
  }
}

/** A back end in one line, such as `GPU: google swiftshader (software adapter)`. */
export function describeBackend({ kind, adapter, software, chosenBecause }: BackendInfo): string {
  return `${kind.toUpperCase()}: ${adapter}${software ? ' (software adapter)' : ''}${chosenBecause ? ` (${chosenBecause})` : ''}`;
}
