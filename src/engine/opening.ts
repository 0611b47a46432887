import { say, wordNote, type Note } from '../options/errors.js';
import type { Backend } from './backend.js';
import { unlessAborted } from './in-order.js';

/** One way to a GPU led to none. Another may be tried, and `auto` gives `why` as its reason for the CPU. */
export class NoGpuError extends Error {
  constructor(
    readonly why: string,
    readonly remedy: Note,
    readonly note = say`${why}: ${remedy}`,
  ) {
    super(wordNote(note));
  }
}

export const noCard = (): NoGpuError =>
  new NoGpuError('there is no hardware GPU', 'run on a machine that has one, or use the CPU back end');

interface Deadline {
  /** What is being opened, and what to do if it is late. */
  what: string;
  remedy: Note;
  seconds: number;
  signal?: AbortSignal;
}

/**
 * A broken driver may never answer, so opening is given up after `seconds`, or when `signal` aborts. `open` hears of
 * that through its own signal, and ends what it has started. A back end that comes late is closed.
 */
export async function openInTime(
  { what, remedy, seconds, signal }: Deadline,
  open: (givenUp: AbortSignal) => Promise<Backend>,
): Promise<Backend> {
  signal?.throwIfAborted();
  const givingUp = new AbortController();
  const late = new NoGpuError(`${what} gave no answer in ${Math.round(seconds)} s`, remedy);
  const timer = setTimeout(() => givingUp.abort(late), 1000 * seconds);
  const opening = open(givingUp.signal);
  try {
    return await unlessAborted(unlessAborted(opening, givingUp.signal), signal);
  } catch (error) {
    givingUp.abort(error);
    opening.then((backend) => backend.close()).catch(() => undefined);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
