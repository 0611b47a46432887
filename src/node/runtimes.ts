import type { Backend, Runtime } from '../engine/backend.js';
import { noCard, NoGpuError, openInTime } from '../engine/opening.js';
import type { GpuRequest, OpenHooks } from '../engine/platform.js';
import { RUNTIME_TITLES } from '../engine/settings.js';
import { InputError, joinNotes, say, wordNote } from '../options/errors.js';
import { openChrome } from './browser-backend.js';
import { openDawn } from './dawn-backend.js';
import { findBrowser } from './find-browser.js';
import { driverAdvice, mayHaveHardwareGpu } from './find-gpu.js';
import { firstLine } from './launch-browser.js';

const RUNTIMES: Runtime[] = ['dawn', 'chrome'];
const OPENERS = { dawn: openDawn, chrome: openChrome };

async function openOne(runtime: Runtime, request: GpuRequest, signal: AbortSignal): Promise<Backend> {
  const backend = await OPENERS[runtime](request, signal).catch((error) => {
    if (error instanceof NoGpuError || error instanceof InputError) throw error;
    throw new NoGpuError(`${RUNTIME_TITLES[runtime]} failed (${firstLine(error)})`, driverAdvice());
  });
  if (backend && !(request.needsCard && backend.info.software)) {
    backend.info.runtime = runtime;
    return backend;
  }
  await backend?.close();
  const wanted = request.needsCard ? 'hardware adapter' : 'adapter';
  throw new NoGpuError(`${RUNTIME_TITLES[runtime]} has no ${wanted}`, driverAdvice());
}

/** The first of these runtimes that opens, or why none did. Each has an equal share of the time that is left. */
async function openFirst(
  runtimes: Runtime[],
  request: GpuRequest,
  signal?: AbortSignal,
): Promise<Backend | NoGpuError> {
  const end = performance.now() / 1000 + request.seconds;
  const errors = new Map<Runtime, NoGpuError>();
  for (const runtime of runtimes) {
    const seconds = (end - performance.now() / 1000) / (runtimes.length - errors.size);
    const deadline = { what: RUNTIME_TITLES[runtime], remedy: driverAdvice(), seconds, signal };
    try {
      return await openInTime(deadline, (givenUp) => openOne(runtime, request, givenUp));
    } catch (error) {
      if (!(error instanceof NoGpuError)) throw error;
      errors.set(runtime, error);
    }
  }
  const failures = RUNTIMES.flatMap((runtime) => errors.get(runtime) ?? []);
  const remedies = new Map(failures.map(({ remedy }) => [wordNote(remedy), remedy]));
  return new NoGpuError(failures.map(({ why }) => why).join(', and '), joinNotes([...remedies.values()], '; or '));
}

/** The GPU back end from Node: on a card if any runtime reaches one, and only then on a software adapter. */
export async function openRuntime(request: GpuRequest, { signal, onNote }: OpenHooks): Promise<Backend> {
  const runtimes = request.runtime === 'auto' ? RUNTIMES : [request.runtime];
  const mayHaveCard = mayHaveHardwareGpu();
  // With no browser Chrome fails at once. Asking it first then leaves Dawn all of the time.
  const lacksBrowser = mayHaveCard && runtimes.length > 1 && !(await findBrowser(request.browser).catch(() => true));
  const inOrder = lacksBrowser ? runtimes.toReversed() : runtimes;
  const card = mayHaveCard ? await openFirst(inOrder, { ...request, needsCard: true }, signal) : noCard();
  if (!(card instanceof NoGpuError)) return card;
  // Only on Linux is the GPU known to be there.
  if (mayHaveCard && process.platform === 'linux') onNote?.(say`a GPU is present, but ${card.note}`);
  if (request.needsCard) throw card;
  // Dawn keeps a core busy while it waits, and a software adapter needs them all. So Chrome comes first here.
  const software = await openFirst(runtimes.toReversed(), request, signal);
  if (software instanceof NoGpuError) throw software;
  return software;
}
