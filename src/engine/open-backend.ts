import { platform } from '#platform';
import { InputError, messageOf, type Note, say } from '../options/errors.js';
import { partsOfJob } from '../options/parts.js';
import { checkIsOptions, parseSettings, pickSettings } from '../options/setting.js';
import type { Backend, BackendInfo } from './backend.js';
import { describeAdapter, deviceSources, noCard, NoGpuError, openInTime, requestDevice } from './gpu/device.js';
import { type GpuRequest, gpuRunner, type OpenHooks } from './gpu/gpu-runner.js';
import { freeIdleCards, IDLE, keepIdle, takeIdle } from './idle-runners.js';
import { passesWorthACard } from './job-sizes.js';
import { backendOf, closedError, type Job, replacingLost, type Runner, withScreening } from './runner.js';
import {
  ENGINE_SETTINGS,
  type EngineOptions,
  listenerOf,
  MAX_WORKERS,
  type OpenOptions,
  RUNTIME_TITLES,
} from './settings.js';
import { openPool, type Pool } from './threads/pool.js';

/** Checks the engine's options, and separates them from the others. */
export function splitEngineOptions<Options extends EngineOptions>(
  options: Options,
): [EngineOptions, Omit<Options, keyof EngineOptions>] {
  checkIsOptions(options);
  const rest = Object.fromEntries(Object.entries(options).filter(([key]) => !(key in ENGINE_SETTINGS)));
  const engine = parseSettings(ENGINE_SETTINGS, pickSettings(options, ENGINE_SETTINGS));
  return [engine, rest as Omit<Options, keyof EngineOptions>];
}

/** The seconds that a GPU has to answer. With the time to start and to end a stuck browser, `auto` stays within 15. */
const PATIENCE = { auto: 11, otherwise: 30 };

async function openGpu(given: GPU | undefined, request: GpuRequest, hooks: OpenHooks): Promise<Runner> {
  const gpu = given ?? (request.runtime === 'auto' ? globalThis.navigator?.gpu : undefined);
  if (!gpu && platform.openRuntime) return platform.openRuntime(request, hooks);
  if (!gpu) {
    const why = globalThis.isSecureContext ? 'this browser does not offer it' : 'it needs HTTPS or localhost';
    throw new NoGpuError(`there is no WebGPU, because ${why}`, say`use a current Chrome, or {backend cpu}`);
  }
  const remedy = say`update the graphics driver, or use {backend cpu}`;
  const open = (): Promise<Runner | null> =>
    requestDevice(gpu).then((device) => device && gpuRunner(device, request, hooks));
  const runner = await openInTime({ title: 'WebGPU', remedy, open }, request, hooks.signal);
  if (runner) return runner;
  throw request.needsCard ? noCard() : new NoGpuError('WebGPU offers no adapter', remedy);
}

function cpuRunner(pool: Pool, chosenBecause?: string): Runner {
  const info: BackendInfo = { kind: 'cpu', adapter: platform.processor(), software: false };
  // A second job waits at each worker, so none idles while its answer travels.
  return { ...pool, info: chosenBecause ? { ...info, chosenBecause } : info, concurrency: 2 * pool.size };
}

async function openRunner({ signal, ...options }: OpenOptions): Promise<Runner> {
  const { backend, device, gpu, onNote, onNotice, ...settings } = parseSettings(ENGINE_SETTINGS, options);
  if (typeof backend === 'object')
    return { ...backend, run: (job) => backend[job.kind](job as never), close: async () => undefined };
  const workers = settings.workers ?? Math.min(platform.cores(), MAX_WORKERS);
  const newPool = (): Pool => openPool(workers, platform.spawnThread);
  if (device && backend === 'cpu')
    throw new InputError(say`{backend cpu} has no use for a {device}: give one or the other`, 'device');
  if (backend === 'cpu') return cpuRunner(newPool());
  if (settings.runtime !== 'auto' && (device || gpu || !platform.openRuntime))
    throw new InputError(say`a {runtime} is for Node, where no {device} or {gpu} is given: leave it out`);
  const request = { ...settings, backend, workers, needsCard: backend !== 'gpu', seconds: PATIENCE.otherwise };
  const hooks = { signal, newPool, onNote: listenerOf({ onNote, onNotice }) };
  if (device) {
    if (gpu) deviceSources.set(device, gpu);
    if (backend === 'card' && describeAdapter(device.adapterInfo).software)
      throw new InputError(say`this {device} is a software adapter's, and no card: use {backend gpu}`);
    return withScreening(gpuRunner(device, { ...request, keepsDevice: true }, hooks), newPool());
  }
  await freeIdleCards();
  try {
    const first = await openGpu(gpu, backend === 'auto' ? { ...request, seconds: PATIENCE.auto } : request, hooks);
    const runtime = first.info.runtime ?? request.runtime;
    const reopen = (losses: number, signal: AbortSignal): Promise<Runner> =>
      openGpu(gpu, { ...request, runtime, losses }, { ...hooks, signal });
    return withScreening(replacingLost(first, reopen, hooks.onNote), newPool());
  } catch (error) {
    if (backend !== 'auto' || signal?.aborted || error instanceof InputError) throw error;
    return cpuRunner(newPool(), error instanceof NoGpuError ? error.why : messageOf(error));
  }
}

/** Opens a back end, to share between calls. Close it when you are done, or declare it with `await using`. */
export async function openBackend(options: OpenOptions = {}): Promise<Backend & AsyncDisposable> {
  checkIsOptions(options);
  return backendOf(await openRunner(options));
}

/** Jobs are sized above the runner. */
const RUNNER_SETTINGS = Object.keys(ENGINE_SETTINGS).filter((name) => name !== 'batch');
/** Who hears the notes of a runner that goes from call to call. */
const listeners = new WeakMap<Runner, { current?: (note: Note) => void }>();

/** For work on a user's frames, `passes` is what each costs, in passes of SC. */
type BorrowOptions = OpenOptions & { passes?: number };

const TOO_CHEAP = 'such frames are done sooner than a card could be fed them';

/**
 * A back end for one call or one decoder. Closing it leaves it open for the next that has the same settings, unless a job has
 * failed or is under way: only its real end stops that work.
 */
export async function borrowBackend({ signal, passes = Infinity, ...options }: BorrowOptions): Promise<Backend> {
  const { onNote, onNotice, boundsChecks, ...settings } = parseSettings(ENGINE_SETTINGS, options);
  if (typeof settings.backend === 'object' || settings.device || settings.gpu)
    return openBackend({ ...options, signal });
  const isFree = settings.backend === 'auto' && settings.runtime === 'auto';
  const isCheap = isFree && passes <= passesWorthACard(settings.workers ?? platform.cores());
  if (isCheap) settings.backend = 'cpu';
  const purpose = { settings: JSON.stringify(settings, RUNNER_SETTINGS), boundsChecks: boundsChecks !== false };
  const kept = takeIdle(purpose);
  const listener = (kept && listeners.get(kept)) ?? {};
  listener.current = listenerOf({ onNote, onNotice });
  const runner =
    kept ?? (await openRunner({ ...settings, boundsChecks, signal, onNote: (note) => listener.current?.(note) }));
  listeners.set(runner, listener);
  let [unfinished, isFit, isClosed] = [0, true, false];
  async function run(job: Job): Promise<object> {
    if (isClosed) throw closedError();
    isFit &&= IDLE.keepsPlugins || !partsOfJob(job).some(({ module }) => module);
    unfinished++;
    const result = await runner.run(job);
    unfinished--;
    return result;
  }
  async function close(): Promise<void> {
    if (isClosed) return;
    [isClosed, listener.current] = [true, undefined];
    return isFit && unfinished === 0 ? keepIdle(runner, purpose) : runner.close();
  }
  return backendOf({ ...runner, run, close, ...(isCheap && { info: { ...runner.info, chosenBecause: TOO_CHEAP } }) });
}

export async function withBackend<Result>(
  options: BorrowOptions,
  use: (backend: Backend) => Promise<Result>,
): Promise<Result> {
  const backend = await borrowBackend(options);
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
