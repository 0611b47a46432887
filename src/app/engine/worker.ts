// All of the page's work runs here, so that the page itself stays responsive.
import { expose } from 'comlink';
import { noCard } from '../../engine/gpu/device.js';
import { checkGpu, simulate, type Backend, type CheckItem, type Progress, type SimulateOptions } from '../../index.js';
import { noteOf, type InputError } from '../../options/errors.js';
import { chooseBackend, type EngineChoice } from './backends.js';
import { decodeDropped, frameDetails, searchDropped, type FileRequest, type SearchRequest } from './dropped-file.js';
import { EXAMPLES } from './examples.js';
import { inspectFrame, nextFailedFrame, type FrameRequest } from './inspect.js';

/** Each view has one task at a time. A new one stops the last. */
export type View = 'simulate' | 'inspect' | 'decode' | 'example' | 'check';
/** Errors travel as data, because a thrown one would lose the name of its setting. */
export type Outcome<Value> = { value: Value } | { error: Pick<InputError, 'note' | 'setting'> } | { stopped: true };

const REPORT_EVERY_MS = 150;
const tasks = new Map<View, AbortController>();

async function run<Value>(
  view: View,
  choice: EngineChoice,
  task: (backend: Backend, signal: AbortSignal) => Promise<Value>,
): Promise<Outcome<Value>> {
  tasks.get(view)?.abort();
  const { signal } = tasks.set(view, new AbortController()).get(view)!;
  try {
    const [backend] = await chooseBackend(choice);
    if (!backend) throw noCard();
    const value = await task(backend, signal);
    return signal.aborted ? { stopped: true } : { value };
  } catch (error) {
    return signal.aborted
      ? { stopped: true }
      : { error: { note: noteOf(error), setting: (error as InputError).setting } };
  }
}

/** Passes reports on as fast as the page can use them, and never makes the run wait for the page. */
function paced(onProgress: (progress: Progress) => void): (progress: Progress) => void {
  let next = 0;
  return (progress) => {
    if (performance.now() < next && !progress.results.points[progress.point].done) return;
    next = performance.now() + REPORT_EVERY_MS;
    onProgress(progress);
  };
}

const engine = {
  status: async (choice: EngineChoice) => (await chooseBackend(choice))[1],
  stop: (view: View) => tasks.get(view)?.abort(),
  simulate: (choice: EngineChoice, options: SimulateOptions, onProgress: (progress: Progress) => void) =>
    run('simulate', choice, (backend, signal) =>
      simulate({ ...options, backend, signal, onProgress: paced(onProgress) }),
    ),
  inspect: (choice: EngineChoice, request: FrameRequest) =>
    run('inspect', choice, (backend, signal) => inspectFrame(backend, request, signal)),
  nextFailed: (choice: EngineChoice, request: FrameRequest, onSearched: (frames: number) => void) =>
    run('inspect', choice, (backend, signal) => nextFailedFrame(backend, request, signal, onSearched)),
  decodeFile: (choice: EngineChoice, request: FileRequest, onProgress: (fraction: number) => void) =>
    run('decode', choice, (backend, signal) => decodeDropped(backend, request, signal, onProgress)),
  searchFile: (choice: EngineChoice, request: SearchRequest, onProgress: (fraction: number) => void) =>
    run('decode', choice, (_, signal) => searchDropped(request, signal, onProgress)),
  frameDetails,
  example: (choice: EngineChoice, name: keyof typeof EXAMPLES) => run('example', choice, EXAMPLES[name]),
  check: (choice: EngineChoice, onItem: (item: CheckItem, done: number, total: number) => void) =>
    run('check', choice, (_, signal) => checkGpu({ signal, onItem })),
};

export type Engine = typeof engine;
expose(engine);
