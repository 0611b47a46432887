import type { Runtime } from '../engine/backend.js';
import { noCard, NoGpuError, openInTime } from '../engine/gpu/device.js';
import type { GpuRequest, OpenHooks } from '../engine/gpu/gpu-runner.js';
import type { Runner } from '../engine/runner.js';
import { RUNTIME_TITLES } from '../engine/settings.js';
import { InputError, joinNotes, say, wordNote } from '../options/errors.js';
import { findBrowser, firstLine } from './browser.js';
import { openChrome } from './chrome.js';
import { openDawn } from './dawn-backend.js';
import { driverAdvice, mayHaveHardwareGpu } from './find-gpu.js';

const RUNTIMES: Runtime[] = ['dawn', 'chrome'];
const OPENERS = { dawn: openDawn, chrome: openChrome };

/** The first of these runtimes that opens, or why none did. Each has an equal share of the time that is left. */
async function openFirst(runtimes: Runtime[], request: GpuRequest, hooks: OpenHooks): Promise<Runner | NoGpuError> {
  const end = performance.now() / 1000 + request.seconds;
  const errors = new Map<Runtime, NoGpuError>();
  for (const runtime of runtimes) {
    const [title, remedy] = [RUNTIME_TITLES[runtime], driverAdvice()];
    const seconds = (end - performance.now() / 1000) / (runtimes.length - errors.size);
    const open = (givenUp: AbortSignal): Promise<Runner | null> => OPENERS[runtime](request, hooks, givenUp);
    try {
      const runner = await openInTime({ title, remedy, open }, { ...request, seconds }, hooks.signal);
      if (runner) return { ...runner, info: { ...runner.info, runtime } };
      throw new NoGpuError(`${title} has no ${request.needsCard ? 'hardware adapter' : 'adapter'}`, remedy);
    } catch (error) {
      if (error instanceof InputError || hooks.signal?.aborted) throw error;
      const why = `${title} failed (${firstLine(error)})`;
      errors.set(runtime, error instanceof NoGpuError ? error : new NoGpuError(why, remedy));
    }
  }
  const failures = RUNTIMES.flatMap((runtime) => errors.get(runtime) ?? []);
  const remedies = new Map(failures.map(({ remedy }) => [wordNote(remedy), remedy]));
  return new NoGpuError(failures.map(({ why }) => why).join(', and '), joinNotes([...remedies.values()], '; or '));
}

/** The GPU back end from Node: on a card if any runtime reaches one, and only then on a software adapter. */
export async function openRuntime(request: GpuRequest, hooks: OpenHooks): Promise<Runner> {
  const runtimes = request.runtime === 'auto' ? RUNTIMES : [request.runtime];
  const mayHaveCard = mayHaveHardwareGpu();
  // With no browser Chrome fails at once. Asking it first then leaves Dawn all of the time.
  const lacksBrowser = mayHaveCard && runtimes.length > 1 && !(await findBrowser(request.browser).catch(() => true));
  const tried = lacksBrowser ? runtimes.toReversed() : runtimes;
  const card = mayHaveCard ? await openFirst(tried, { ...request, needsCard: true }, hooks) : noCard();
  if (!(card instanceof NoGpuError)) return card;
  // Only on Linux is the GPU known to be there. If a card was asked for, the error says as much.
  if (mayHaveCard && process.platform === 'linux' && request.backend !== 'card' && !request.losses)
    hooks.onNote(say`a GPU is present, but ${card.note}`);
  if (request.needsCard) throw card;
  // Dawn keeps a core busy while it waits, and a software adapter needs them all. So Chrome comes first here.
  const software = await openFirst(runtimes.toReversed(), request, hooks);
  if (software instanceof NoGpuError) throw software;
  return software;
}
