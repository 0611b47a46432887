import { platform } from '#platform';
import { InputError, messageOf } from '../options/errors.js';
import { checkIsOptions, parseSettings } from '../options/setting.js';
import type { Backend, BackendInfo } from './backend.js';
import { cpuBackend } from './cpu/cpu-backend.js';
import { describeAdapter, keepSource, requestDevice } from './gpu/adapter.js';
import { GpuBackend } from './gpu/gpu-backend.js';
import { watchingHost } from './host-notice.js';
import { noCard, NoGpuError, openInTime } from './opening.js';
import type { GpuRequest, OpenHooks } from './platform.js';
import { replacingBackend } from './replacing-backend.js';
import {
  ENGINE_SETTINGS,
  listenerOf,
  MAX_WORKERS,
  RUNTIME_TITLES,
  type EngineOptions,
  type OpenOptions,
} from './settings.js';
import type { RunElsewhere, WorkerPool } from './threads/worker-pool.js';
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
  request: GpuRequest,
  runElsewhere?: RunElsewhere,
): Promise<Backend | null> {
  const device = await requestDevice(gpu);
  return device && new GpuBackend(device, openPool(request.workers, platform.spawnThread, runElsewhere), request, true);
}

/** The seconds that a GPU has to answer. With the time to start and to end a stuck browser, `auto` stays within 15. */
const PATIENCE = { auto: 11, otherwise: 30 };

async function openGpu(given: GPU | undefined, request: GpuRequest, hooks: OpenHooks): Promise<Backend> {
  const gpu = given ?? (request.runtime === 'auto' ? globalThis.navigator?.gpu : undefined);
  if (!gpu && platform.openRuntime) return platform.openRuntime(request, hooks);
  if (!gpu) {
    const why = globalThis.isSecureContext ? 'this browser does not offer it' : 'it needs HTTPS or localhost';
    throw new NoGpuError(`there is no WebGPU, because ${why}`, 'use a current Chrome, or the CPU back end');
  }
  const remedy = 'update the graphics driver, or use the CPU back end';
  return openInTime({ what: 'WebGPU', remedy, seconds: request.seconds, signal: hooks.signal }, async () => {
    const backend = await openLocalGpu(gpu, request);
    if (backend && !(request.needsCard && backend.info.software)) return backend;
    await backend?.close();
    throw request.needsCard ? noCard() : new NoGpuError('WebGPU offers no adapter', remedy);
  });
}

/** Opens a back end, to share between calls. Close it when you are done, or declare it with `await using`. */
export async function openBackend(options: OpenOptions = {}): Promise<Backend & AsyncDisposable> {
  checkIsOptions(options);
  const backend = await chooseBackend(options);
  return Object.assign(backend, { [Symbol.asyncDispose]: () => backend.close() });
}

async function chooseBackend({ signal, ...options }: OpenOptions): Promise<Backend> {
  const { backend, device, gpu, ...given } = parseSettings(ENGINE_SETTINGS, options);
  const onNote = listenerOf(given);
  delete given.onNote;
  delete given.onNotice;
  const workers = given.workers ?? Math.min(platform.cores(), MAX_WORKERS);
  const request: GpuRequest = { ...given, workers, needsCard: backend !== 'gpu', seconds: PATIENCE.otherwise };
  const pool = (): WorkerPool => openPool(workers, platform.spawnThread);
  if (typeof backend === 'object') return { ...bound(backend), close: async () => undefined };
  if (device && backend === 'cpu')
    throw new InputError('the CPU back end has no use for a device: give one or the other', 'device');
  if (backend === 'cpu') return cpuBackend(pool(), platform.processor());
  if (given.runtime !== 'auto' && (device || gpu || !platform.openRuntime))
    throw new InputError('a runtime is for Node, where no device or gpu is given: leave it out', 'runtime');
  if (device) {
    if (gpu) keepSource(device, gpu);
    if (backend === 'card' && describeAdapter(device.adapterInfo).software)
      throw new InputError("this device is a software adapter's, and no card: use the back end gpu", 'device');
    return watchingHost(new GpuBackend(device, pool(), request, false), onNote);
  }
  try {
    const seconds = backend === 'auto' ? PATIENCE.auto : PATIENCE.otherwise;
    // For a card, the error says all that a notice would.
    const first = await openGpu(gpu, { ...request, seconds }, { signal, ...(backend !== 'card' && { onNote }) });
    const again = { ...request, runtime: first.info.runtime ?? request.runtime };
    const reopen = (losses: number, signal: AbortSignal): Promise<Backend> =>
      openGpu(gpu, { ...again, losses }, { signal });
    return watchingHost(replacingBackend(first, reopen, onNote), onNote);
  } catch (error) {
    if (backend !== 'auto' || signal?.aborted || error instanceof InputError) throw error;
    return cpuBackend(pool(), platform.processor(), error instanceof NoGpuError ? error.why : messageOf(error));
  }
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
  options: OpenOptions,
  use: (backend: Backend) => Promise<Result>,
): Promise<Result> {
  const backend = await openBackend(options);
  try {
    return await use(backend);
  } finally {
    await backend.close();
  }
}

/** A back end in one line, such as `GPU: google swiftshader (software adapter), through Chrome`. */
export function describeBackend(info: BackendInfo): string {
  const remark = info.software ? 'software adapter' : info.chosenBecause;
  const through = info.runtime ? `, through ${RUNTIME_TITLES[info.runtime]}` : '';
  return `${info.kind.toUpperCase()}: ${info.adapter}${remark ? ` (${remark})` : ''}${through}`;
}
