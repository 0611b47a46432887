// How many frames go into a job. No result depends on that.
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { type DecoderSettings, iterates, tracksNoise } from '../decoders/decoders.js';
import { listGrows, pathsOf } from '../decoders/list/list.js';
import { clamp } from '../link/tools.js';
import { partsOfJob } from '../options/parts.js';
import type { Backend, SimulateJob } from './backend.js';
import { roundUp } from './plan/regions.js';
import { needsEachFrame } from './tally.js';

export const MAX_BATCH = 2 ** 20;
/** A GPU that adds up its frames' outcomes holds nothing for each on the host, so its jobs may be larger. */
const MAX_SUMMED_BATCH = 2 ** 26;

/**
 * The values of a simulation's first job, which is quick on any device of the kind and yet fills it; of a job of users'
 * frames, few enough to stop soon after an abort; and of a job of trials. Then how long a simulation's jobs under way should
 * last together, which is short enough for a live table.
 */
const SIZES = {
  cpu: { first: 2 ** 16, chunk: 2 ** 19, trials: 1, seconds: 0.4 },
  software: { first: 2 ** 18, chunk: 2 ** 19, trials: 1, seconds: 1.2 },
  hardware: { first: 2 ** 24, chunk: 2 ** 24, trials: 2 ** 25, seconds: 1.2 },
};
const sizesFor = ({ info }: Backend): typeof SIZES.cpu =>
  SIZES[info.kind === 'cpu' ? 'cpu' : info.software ? 'software' : 'hardware'];

/** The values that are worth asking one more thread for, and the fewest of a job at the end of a long call. */
const LEAST_VALUES = { share: 2 ** 14, last: 2 ** 17 };

/** The most frames in a job that sends or decodes them. */
export const chunkFrames = (backend: Backend, width: number, values = sizesFor(backend).chunk): number =>
  Math.ceil(values / Math.max(width, 32));

/** Those of a call's next job, with so many left. The CPU's jobs shrink, so that all its threads have work to the end. */
export function chunkSizes(backend: Backend, width: number, frames: number, batch?: number): (left: number) => number {
  const [most, share, last] = [undefined, LEAST_VALUES.share, LEAST_VALUES.last].map((values) =>
    chunkFrames(backend, width, values),
  );
  if (batch || backend.info.kind === 'gpu') return () => batch ?? most;
  // Each thread has two jobs under way.
  const least = clamp((2 * frames) / backend.concurrency, share, last);
  return (left) => roundUp(clamp(left / backend.concurrency, least, most), 4);
}

/** About how many passes of SC a frame costs this decoder, if most frames are good. */
export function passesOf(decoder: DecoderSettings, code: PolarCode): number {
  const { name, list, iterations, earlyStop } = decoder;
  const paths = listGrows({ code, decoder }) ? Math.min(list, 1.5) : pathsOf(decoder);
  const ofRule = iterates(name) ? 2 * (earlyStop ? 1 : iterations) : paths;
  return ofRule + (tracksNoise(name) ? 2 : 0);
}

/**
 * One thread feeds a card a user's frames, which takes it about half of what a pass of SC takes a worker. So the card is
 * the quicker side only for more passes than this.
 */
export const passesWorthACard = (workers: number): number => Math.max(1, workers / 2);

/** The GPU adds up runs of this many trials in f32. Jobs and batches are whole runs, so they round alike whatever their size. */
export const trialsPerSum = (n: number): number => Math.min(4096, 2 ** 20 / n);

export const trialsPerJob = (backend: Backend, n: number, e: number): number =>
  trialsPerSum(n) * Math.ceil(sizesFor(backend).trials / (trialsPerSum(n) * Math.max(n, e, 256)));

/** Where read-backs are slow, the jobs under way last this many times the delays of one, up to a limit. */
const DELAYS = { usual: 8, mostSeconds: 8 };
/** Without a time limit the CPU's first jobs may be this many times the least, so that a short run needs no others. */
const OPENING_UNITS = 8;
/** At least this share of a job counts as work. */
const LEAST_WORK = 0.05;

/**
 * Sizes a point's jobs from their measured speed. A GPU's job waits for some read-backs however small it is, so long
 * waits call for larger jobs, never smaller ones.
 */
export class JobSizes {
  private readonly unit: number;
  private readonly most: number;
  private readonly opening: number;
  private framesPerSecond = 0;
  private delay = 0;

  constructor(
    private readonly backend: Backend,
    job: SimulateJob,
  ) {
    const { code, decoder } = job;
    const passes = pathsOf(decoder) * (decoder.earlyStop ? 1 : Math.ceil(decoder.iterations / 16));
    const least = Math.ceil(sizesFor(backend).first / Math.max(code.n, bitsSent(code), 32) / passes);
    this.unit = backend.info.kind === 'cpu' ? 4 * Math.ceil(least / 4) : least;
    // A user's part may be slower than ours by any factor.
    this.opening = backend.info.kind === 'cpu' && partsOfJob(job).length === 0 ? OPENING_UNITS * this.unit : 0;
    this.most = backend.info.kind === 'gpu' && !needsEachFrame(job) ? MAX_SUMMED_BATCH : MAX_BATCH;
  }

  /** A job took `seconds`, in which `frames` were counted, its own among them. Its read-backs cost it `delay` seconds. */
  measure(frames: number, seconds: number, delay = 0): void {
    this.delay = delay;
    this.framesPerSecond = frames / Math.max(this.workIn(seconds), 1e-3);
  }

  next(secondsLeft: number, framesLeft: number): number {
    const { unit, backend, delay } = this;
    const usual = Math.max(sizesFor(backend).seconds, Math.min(DELAYS.usual * delay, DELAYS.mostSeconds));
    // The last job works to the limit and has its delays after it, so that no small job must follow.
    const seconds = secondsLeft < usual + 2 * delay ? secondsLeft + delay : usual;
    const unmeasured = secondsLeft === Infinity ? this.opening : 0;
    const paced = (this.framesPerSecond * this.workIn(seconds)) / backend.concurrency || unmeasured;
    const frames = Math.min(paced, framesLeft / backend.concurrency);
    return Math.min(this.most, unit * Math.max(1, Math.ceil(frames / unit)));
  }

  /** The part of a job's time in which the device works. */
  private workIn(seconds: number): number {
    return Math.max(seconds - this.delay, LEAST_WORK * seconds);
  }
}
