import type { Backend, SimulateJob } from '../backend/backend.js';
import { bitsSent } from '../code/polar-code.js';

export const MAX_BATCH = 2 ** 20;

/**
 * The values of a first job, which is quick on any device of the kind and yet fills it; and how long the jobs under way
 * should last together, which is short enough for a live table.
 */
const PACE = {
  cpu: { values: 2 ** 16, seconds: 0.4 },
  software: { values: 2 ** 18, seconds: 1.2 },
  hardware: { values: 2 ** 24, seconds: 1.2 },
};
/** Where waits are long, the jobs under way last this many times the quickest job, up to a limit. */
const WAITS = { usual: 3, nearTheEnd: 1.5, mostSeconds: 5 };
/** A job this long that is still about the quickest has mostly waited, and the device is several times faster than it seems. */
const MOSTLY_WAITING = { seconds: 0.5, ofQuickest: 1.25, speedUp: 3 };

/**
 * Sizes a point's jobs from their measured speed. A GPU's job waits for some read-backs however small it is, so long
 * waits call for larger jobs, never smaller ones.
 */
export class JobSizes {
  private readonly unit: number;
  private readonly seconds: number;
  private framesPerSecond = 0;
  private quickestJob = Infinity;

  constructor(
    private readonly backend: Backend,
    { code, decoder }: SimulateJob,
  ) {
    const { kind, software } = backend.info;
    const { values, seconds } = PACE[kind === 'cpu' ? kind : software ? 'software' : 'hardware'];
    const passes = decoder.list * (decoder.earlyStop ? 1 : Math.ceil(decoder.iterations / 16));
    const least = Math.ceil(values / Math.max(code.n, bitsSent(code), 32) / passes);
    this.unit = kind === 'cpu' ? 4 * Math.ceil(least / 4) : least;
    this.seconds = seconds;
  }

  /** A job took `seconds`, in which `frames` were counted, its own among them. */
  measure(frames: number, seconds: number): void {
    this.quickestJob = Math.min(this.quickestJob, seconds);
    const { seconds: long, ofQuickest, speedUp } = MOSTLY_WAITING;
    const hasWaited = this.backend.info.kind === 'gpu' && seconds > long && seconds < ofQuickest * this.quickestJob;
    this.framesPerSecond = ((hasWaited ? speedUp : 1) * frames) / Math.max(seconds, 1e-3);
  }

  next(secondsLeft: number, framesLeft: number): number {
    const { unit, backend } = this;
    const wait = backend.info.kind === 'cpu' ? 0 : this.quickestJob;
    const covering = (waits: number): number => Math.min(waits * wait, WAITS.mostSeconds);
    const seconds = Math.max(
      covering(WAITS.nearTheEnd),
      Math.min(secondsLeft, Math.max(this.seconds, covering(WAITS.usual))),
    );
    const frames = Math.min(this.framesPerSecond * seconds, framesLeft) / backend.concurrency;
    return Math.min(MAX_BATCH, unit * Math.max(1, Math.ceil(frames / unit)));
  }
}
