import { bitsSent } from '../code/polar-code.js';
import { tracksNoise } from '../decoders/decoders.js';
import type { Backend, SimulateJob } from '../engine/backend.js';
import { emptyTally } from '../engine/tally.js';
import { TILT_COUNT, type Tilt, type Tilts } from '../link/channel.js';
import { impulseLevel, stateLosses, tiltPath, type TiltPath } from '../link/tilts.js';
import { countFrames } from './count-frames.js';

// Frames are drawn from a ladder of tilts, from none up to one at which the decoder fails often. A stronger tilt would
// spend its time on frames that weigh nothing; the frames that make up the rate lie between the two ends.

/** The strongest tilt is where the decoder loses this many of these frames. */
const PILOT_ERRORS = 10;
const PILOT_FRAMES = 500;
const TOP_RATE = PILOT_ERRORS / PILOT_FRAMES;
/** A path is tried at distances this many standard deviations apart. */
const PILOT_STRIDE = 1;
/** Fixed, so that every shard and every resume finds the same ladder, and none counts the frames that chose it. */
const PILOT_SEED = Number.MAX_SAFE_INTEGER - 1;
/** Tilts crowd toward the top, where most errors are found, by a power of their number: 1 spaces them evenly. */
const LEAST_POWER = 0.4;
/** They crowd no more than puts the first at this many standard deviations, so that ordinary frames are drawn too. */
const FIRST_STRENGTH = 2;

/** Errors come from bad states and bad noise together, or, where a decoder misjudges its states, from those alone. */
const TOGETHER: Tilt = { states: 1, noise: 0.8 };
const TILTS_ALONE = 3;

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

const PILOT = { seed: PILOT_SEED, first: 0, stride: 1, frames: PILOT_FRAMES, errorLimit: PILOT_ERRORS };

/** How far along a path the decoder starts to fail often. Undefined if it never does. */
async function findTop(
  path: TiltPath,
  rateAt: (tilt: Tilt) => Promise<number>,
  plainRate: number,
): Promise<number | undefined> {
  const stops = Math.ceil(path.length / PILOT_STRIDE);
  for (let stop = 1, lastRate = plainRate; stop <= stops; stop++) {
    const rate = await rateAt(path.at((path.length * stop) / stops));
    if (rate >= TOP_RATE) return (path.length * (stop - Math.log(rate / TOP_RATE) / Math.log(rate / lastRate))) / stops;
    lastRate = rate;
  }
  return undefined;
}

function tiltsUpTo(path: TiltPath, top: number, count: number): Tilt[] {
  const power = Math.max(LEAST_POWER, Math.min(1, Math.log(top / FIRST_STRENGTH) / Math.log(count)));
  return Array.from({ length: count }, (_, i) => path.at(top * ((i + 1) / count) ** power));
}

/** An estimator mends the impulses that it sees, so it fails on frames whose impulses all look like signal. */
function statesAlone({ channel, code, decoder }: SimulateJob): Tilt {
  const disguiseAbove = tracksNoise(decoder.name) ? impulseLevel(channel, bitsSent(code)) : undefined;
  return { states: 1, noise: 0, ...(disguiseAbove && { disguiseAbove }) };
}

/** The job for importance sampling. It weighs its frames, and has tilts if a short trial run finds a use for them. */
export async function weightedJob(backend: Backend, job: SimulateJob, signal?: AbortSignal): Promise<SimulateJob> {
  // A trace's worst stretches may be rare, and no tilt draws them more often. Light errors elsewhere would hide them.
  if (job.channel.trace) return { ...job, weigh: true };
  const losses = stateLosses(job.channel);
  const withTilts = (tilts: Omit<Tilts, 'losses'>): SimulateJob => ({
    ...job,
    channel: { ...job.channel, tilts: { ...tilts, ...(losses && { losses }) } },
  });
  const rateAt = async (tilt: Tilt): Promise<number> => {
    const tally = emptyTally();
    const trial = withTilts({ mixture: Array<Tilt>(TILT_COUNT).fill(tilt) });
    await countFrames({ backend, job: { ...trial, ...PILOT }, tally, signal });
    return Math.max(0.5, tally.frameErrors) / tally.frames;
  };
  const [together, alone] = [TOGETHER, statesAlone(job)].map((way) => tiltPath(job.channel, bitsSent(job.code), way));
  const none = together.at(0);
  const plainRate = await rateAt(none);
  if (plainRate >= TOP_RATE || together.length === 0) return { ...job, weigh: true };

  const top = (await findTop(together, rateAt, plainRate)) ?? together.length;
  const topAlone = await findTop(alone, rateAt, plainRate);
  const count = TILT_COUNT - 1;
  const countAlone = topAlone === undefined ? 0 : TILTS_ALONE;
  const mixture = [
    none,
    ...tiltsUpTo(together, top, count - countAlone),
    ...tiltsUpTo(alone, topAlone ?? 0, countAlone),
  ];

  const weights: number[] = [];
  await countFrames({
    ...{ backend, signal, tally: emptyTally() },
    job: { ...withTilts({ mixture }), ...PILOT, weigh: true, errorLimit: Infinity, listWeights: true },
    onCounted: (part) => void weights.push(...part.frameWeights!),
  });
  return { ...withTilts({ mixture, gaps: gapsAmong(weights) }), weigh: true };
}
