// What finished calls have left open. Starting threads or a GPU takes far longer than a small call.
import { platform } from '#platform';
import type { Runner } from './runner.js';

/**
 * The seconds for which an idle runner is kept, and how many are. One that has run a plug-in is not, since its threads
 * remember whatever the module has read or counted.
 */
export const IDLE = { seconds: 5, most: 4, keepsPlugins: false };

/** What a runner was opened for. */
export interface Purpose {
  /** Its other settings, as text. */
  settings: string;
  boundsChecks: boolean;
}

/** The oldest first. `cancel` stops the wait for its end. */
const idle = new Map<Runner, Purpose & { cancel(): void }>();

function take(runner: Runner): Runner {
  idle.get(runner)!.cancel();
  idle.delete(runner);
  return runner;
}

/** Nobody is left to hear of a failure. */
const letGo = (runner: Runner): Promise<void> =>
  take(runner)
    .close()
    .catch(() => undefined);

export function keepIdle(runner: Runner, purpose: Purpose): void {
  idle.set(runner, { ...purpose, cancel: platform.afterIdle(IDLE.seconds, () => void letGo(runner)) });
  if (idle.size > IDLE.most) void letGo(idle.keys().next().value!);
}

/** A runner that suits, if one is idle. It is then the caller's alone. */
export function takeIdle({ settings, boundsChecks }: Purpose): Runner | undefined {
  const [runner] =
    [...idle].findLast(
      // Only a software adapter ever goes without bounds checks.
      ([{ info }, kept]) => kept.settings === settings && (!info.software || kept.boundsChecks === boundsChecks),
    ) ?? [];
  return runner && take(runner);
}

/** An idle device holds up to half of its card's memory, which a new one may need. */
export async function freeIdleCards(): Promise<void> {
  await Promise.all([...idle.keys()].filter(({ info }) => info.kind === 'gpu' && !info.software).map(letGo));
}
