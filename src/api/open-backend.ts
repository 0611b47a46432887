import { platform } from '#platform';
import { z } from 'zod';
import type { Backend, BackendInfo } from '../backend/backend.js';
import { replacingBackend } from '../backend/replacing-backend.js';
import { cpuBackend } from '../cpu/cpu-backend.js';
import { WorkerPool } from '../workers/worker-pool.js';
import { LAYOUTS, type LayoutName } from '../engine/stage.js';
import { InputError, messageOf } from '../errors.js';
import { requestDevice } from '../gpu/adapter.js';
import { GpuBackend } from '../gpu/gpu-backend.js';
import { flag, numberIn, oneOf, parseSettings, wholeNumber } from '../settings.js';
import { MAX_BATCH } from '../simulate/job-sizes.js';
import { checkIsOptions } from './arguments.js';
import type { BrowserRequest } from './platform.js';

const MAX_WORKERS = 256;
const FLAG_ERROR = "Chrome's flags, each with its two dashes";

export interface EngineOptions {
  /**
   * `auto` (the default) takes a hardware GPU, or else the CPU. `gpu` takes a software adapter too, and never falls
   * back. A back end from {@link openBackend} is used as it is, and left open.
   */
  backend?: 'auto' | 'gpu' | 'cpu' | Backend;
  /** Your own device. It is never destroyed, and cannot be replaced if it is lost. */
  device?: GPUDevice;
  /** Where to get devices from. Default `navigator.gpu`; without that, Node starts a headless browser. */
  gpu?: GPU;
  /** Where the GPU back end solves W²SCAN's QP. Default `host`. */
  estimateOn?: 'host' | 'gpu';
  /** The most GPU memory to hold, in GiB. Default 2. */
  gpuMemory?: number;
  /** How frames lie in the GPU's memory and share its lanes. Default: what suits the adapter. No count depends on it. */
  layout?: LayoutName;
  /** Threads for the CPU back end and the host's QPs. Default: one a core. */
  workers?: number;
  /** Frames in one job. No result depends on it. */
  batch?: number;
  /** The path of Chrome or Chromium, in Node. Default `CHROME_PATH`, or an installed one. */
  browser?: string;
  /** Further flags for that browser, such as `--use-angle=gl`. Lists of features are joined with ours. */
  browserFlags?: readonly string[];
  /**
   * False lets that browser's software adapter run shaders without bounds checks, a third faster. The default is false in
   * `simulate` and `compare`, which draw their own frames, and true elsewhere. Hardware always has the checks.
   */
  boundsChecks?: boolean;
  /** For benchmarks: milliseconds to add to each wait for the GPU. */
  readBackDelay?: number;
  /** Hears of every device that is replaced, and of a GPU that cannot be used. */
  onNotice?: (notice: string) => void;
}

const objectWith = <Value>(method: string, error: string): z.ZodType<Value> =>
  z.custom<Value>((value) => typeof (value as Record<string, unknown> | null)?.[method] === 'function', { error });

const ENGINE_SHAPE = {
  backend: z
    .union([z.enum(['auto', 'gpu', 'cpu']), objectWith<Backend>('simulate', '')], { error: 'auto, gpu or cpu' })
    .default('auto'),
  device: objectWith<GPUDevice>('createBuffer', 'a GPUDevice').optional(),
  gpu: objectWith<GPU>('requestAdapter', 'an object like navigator.gpu').optional(),
  estimateOn: oneOf(['host', 'gpu']).default('host'),
  gpuMemory: numberIn(0.001, 1024).optional(),
  layout: oneOf(LAYOUTS).optional(),
  workers: wholeNumber(1, MAX_WORKERS).optional(),
  batch: wholeNumber(1, MAX_BATCH).optional(),
  browser: z.string({ error: 'a path' }).optional(),
  browserFlags: z.array(z.string().regex(/^--[a-z]/, { error: FLAG_ERROR }), { error: FLAG_ERROR }).optional(),
  boundsChecks: flag.optional(),
  readBackDelay: numberIn(0, 10_000).optional(),
  onNotice: objectWith<(notice: string) => void>('call', 'a function').optional(),
};

/** Checks the engine's options, and separates them from the others. */
export function splitEngineOptions<Options extends EngineOptions>(
  options: Options,
): [EngineOptions, Omit<Options, keyof EngineOptions>] {
  checkIsOptions(options);
  const entries = Object.entries(options);
  const engine = Object.fromEntries(entries.filter(([key]) => key in ENGINE_SHAPE));
  const rest = Object.fromEntries(entries.filter(([key]) => !(key in ENGINE_SHAPE)));
  return [parseSettings(ENGINE_SHAPE, engine), rest as Omit<Options, keyof EngineOptions>];
}

/** @internal The GPU back end on a new device of this thread, or null if there is no adapter. */
export async function openLocalGpu(gpu: GPU, request: BrowserRequest): Promise<Backend | null> {
  const device = await requestDevice(gpu);
  return device && new GpuBackend(device, new WorkerPool(request.workers, platform.spawnThread), request, true);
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
  const { backend, device, onNotice, ...given } = parseSettings(ENGINE_SHAPE, options);
  const { estimateOn, gpuMemory, layout, readBackDelay, browser, browserFlags, boundsChecks } = given;
  const settings = { estimateOn, gpuMemory, layout, readBackDelay };
  const workers = given.workers ?? Math.min(platform.cores(), MAX_WORKERS);
  if (typeof backend === 'object') return { ...bound(backend), close: async () => undefined };
  if (device && backend === 'cpu')
    throw new InputError('the CPU back end has no use for a device: give one or the other', 'device');
  if (device) return new GpuBackend(device, new WorkerPool(workers, platform.spawnThread), settings, false);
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
      return replacingBackend(await open(), open, onNotice);
    } catch (error) {
      if (backend === 'gpu' || error instanceof InputError) throw error;
      chosenBecause = messageOf(error).split(':')[0];
    }
  }
  return cpuBackend(new WorkerPool(workers, platform.spawnThread), platform.processor(), chosenBecause);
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

/** Such as `GPU: google swiftshader (software adapter)`. */
export function describeBackend({ kind, adapter, software, chosenBecause }: BackendInfo): string {
  return `${kind.toUpperCase()}: ${adapter}${software ? ' (software adapter)' : ''}${chosenBecause ? ` (${chosenBecause})` : ''}`;
}
