// All of the page's work runs here, so that the page itself stays responsive.
import { expose } from 'comlink';
import '../../engine/threads/connection.js';
import { checkGpu, type CheckItem } from '../../engine/check/check-gpu.js';
import { noCard } from '../../engine/gpu/device.js';
import type { BackendName } from '../../engine/settings.js';
import { type Backend, type BackendInfo, openBackend } from '../../index.js';
import { messageOf } from '../../options/errors.js';
import type { Results } from '../../simulate/results/results.js';
import type { Progress } from '../../simulate/run.js';
import { simulate, type SimulateOptions } from '../../simulate/simulate.js';
import { decodeDropped, frameDetails, searchDropped } from './dropped-file.js';
import { EXAMPLES } from './examples.js';
import { inspectFrame, nextFailedFrame, type TaskHooks } from './inspect.js';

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

async function chooseBackend(choice: EngineChoice): Promise<[Backend | undefined, EngineStatus]> {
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

const REPORT_EVERY_MS = 150;

/** Passes reports on as fast as the page can use them, and never makes the run wait for the page. */
function simulatePaced(options: SimulateOptions, { onProgress, ...hooks }: TaskHooks<Progress>): Promise<Results> {
  let next = 0;
  function report(progress: Progress): void {
    if (performance.now() < next && !progress.results.points[progress.point].done) return;
    next = performance.now() + REPORT_EVERY_MS;
    onProgress(progress);
  }
  return simulate({ ...options, ...hooks, onProgress: report });
}

const TASKS = {
  simulate: simulatePaced,
  inspectFrame,
  nextFailedFrame,
  decodeDropped,
  searchDropped,
  example: (name: keyof typeof EXAMPLES, { backend }: TaskHooks<never>) => EXAMPLES[name](backend),
  check: (_: null, { signal, onProgress }: TaskHooks<[item: CheckItem, done: number, total: number]>) =>
    checkGpu({ signal, onItem: (...report) => onProgress(report) }),
};
export type Tasks = typeof TASKS;

/** The task under way for each view. */
const running = new Map<number, AbortController>();

const engine = {
  status: async (choice: EngineChoice) => (await chooseBackend(choice))[1],
  stop: (view: number) => running.get(view)?.abort(),
  async run(view: number, choice: EngineChoice, name: keyof Tasks, request: unknown, onProgress: () => void) {
    const { signal } = running.set(view, new AbortController()).get(view)!;
    const [backend] = await chooseBackend(choice);
    if (!backend) throw noCard();
    return TASKS[name](request as never, { backend, signal, onProgress });
  },
  frameDetails,
};

export type Engine = typeof engine;
expose(engine);
