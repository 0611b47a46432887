import type { Backend, SimulateJob } from '../backend/backend.js';
import { emptyTally } from '../backend/tally.js';
import { TILT_COUNT, type Tilts } from '../channel/channel.js';
import { tiltPath } from '../channel/tilts.js';
import { bitsSent } from '../code/polar-code.js';
import { countFrames } from './count-frames.js';

// Frames are drawn from a ladder of tilts, from none up to one at which the decoder fails often. A stronger tilt would
// spend its time on frames that weigh nothing; the frames that make up the rate lie between the two ends.

/** The top rung is where the decoder loses this many of these frames. */
const PILOT_ERRORS = 10;
const PILOT_FRAMES = 500;
const PILOT_STOPS = 7;
/** Fixed, so that every shard and every resume finds the same ladder, and none counts the frames that chose it. */
const PILOT_SEED = Number.MAX_SAFE_INTEGER - 1;
/** Below 1 this crowds the rungs toward the top, where most errors are found. */
const CROWDING = 0.8;

/** A gap is a leap by more than this factor between weights that are this many places apart in the pilot's sorted list. */
const GAP_FACTOR = 2;
const GAP_PLACES = 10;

/** With few pieces or rare impulses, frames come in classes whose weights lie far apart. */
function gapsAmong(weights: number[]): NonNullable<Tilts['gaps']> {
  const marks = weights
    .toSorted((a, b) => a - b)
    .flatMap((weight, i) => (i % GAP_PLACES === 0 || i === weights.length - 1 ? Number(weight.toPrecision(2)) : []));
  const gaps: NonNullable<Tilts['gaps']> = [];
  for (let i = 1; i < marks.length; i++) {
    if (marks[i] <= GAP_FACTOR * marks[i - 1]) continue;
    // Two leaps in a row have only stray frames between them.
    gaps.push([gaps.at(-1)?.[1] === marks[i - 1] ? gaps.pop()![0] : marks[i - 1], marks[i]]);
  }
  return gaps;
}

/** The job for importance sampling. It weighs its frames, and has tilts if a short trial run finds a use for them. */
export async function weightedJob(backend: Backend, job: SimulateJob, signal?: AbortSignal): Promise<SimulateJob> {
  const path = tiltPath(job.channel, job.code.k, bitsSent(job.code));
  if (!path) return { ...job, weigh: true };
  const tilted = (shareOf: (rung: number) => number): SimulateJob => {
    const strengths = Array.from({ length: TILT_COUNT }, (_, rung) => path.strengthAt(shareOf(rung)));
    return { ...job, channel: { ...job.channel, tilts: { strengths, losses: path.losses } } };
  };
  const pilot = { seed: PILOT_SEED, first: 0, stride: 1, frames: PILOT_FRAMES, errorLimit: PILOT_ERRORS };
  const wanted = PILOT_ERRORS / PILOT_FRAMES;
  let top = 1;
  for (let stop = 0, lastRate = 0; stop <= PILOT_STOPS; stop++) {
    const tally = emptyTally();
    await countFrames({ backend, job: { ...tilted(() => stop / PILOT_STOPS), ...pilot }, tally, signal });
    const rate = Math.max(0.5, tally.frameErrors) / tally.frames;
    if (rate >= wanted && stop === 0) return { ...job, weigh: true };
    if (rate >= wanted) {
      top = (stop - Math.log(rate / wanted) / Math.log(rate / lastRate)) / PILOT_STOPS;
      break;
    }
    lastRate = rate;
  }
  const ladder = { ...tilted((rung) => top * (rung / (TILT_COUNT - 1)) ** CROWDING), weigh: true };
  const weights: number[] = [];
  await countFrames({
    ...{ backend, signal, tally: emptyTally() },
    job: { ...ladder, ...pilot, errorLimit: Infinity, listWeights: true },
    onCounted: (part) => void weights.push(...part.frameWeights!),
  });
  return { ...ladder, channel: { ...job.channel, tilts: { ...ladder.channel.tilts!, gaps: gapsAmong(weights) } } };
}
