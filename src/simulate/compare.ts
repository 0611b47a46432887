import type { DecoderVariant } from '../decoders/decoders.js';
import { decoderVariants } from '../decoders/settings.js';
import type { Backend, Failure, Tally } from '../engine/backend.js';
import { emptyTally } from '../engine/tally.js';
import { InputError, say } from '../options/errors.js';
import { noisePoints } from './config/experiment.js';
import { countFrames } from './count-frames.js';
import type { Checks } from './results/importance.js';
import { checksOf, isSameVariance, isSameVariant } from './results/points.js';
import type { Results } from './results/results.js';
import { meanDifferencePValue, pairedPValue } from './results/statistics.js';
import { pointCode, pointJob, type RunHooks } from './run.js';

/** The frames on which something befell both decoders, or only one. */
export interface PairedCounts {
  both: number;
  onlyFirst: number;
  onlySecond: number;
  /** McNemar's exact two-sided test of "it befalls both equally often". */
  pValue: number;
}

/** Two decoders on the same frames. Its own counts are of lost frames. */
export interface Comparison extends PairedCounts {
  variance: number;
  first: DecoderVariant;
  second: DecoderVariant;
  frames: number;
  /** Null if either decoder has no check. */
  falsePositives: PairedCounts | null;
  /** If either decoder may reject a frame. */
  rejections?: PairedCounts;
  /** Each decoder's total, and the paired z-test of their difference frame by frame. */
  bitErrors: { first: number; second: number; pValue: number };
}

function pairFrames(first: Failure[], second: Failure[]): PairedCounts {
  const firstFrames = new Set(first.map(({ frame }) => frame));
  const both = second.filter(({ frame }) => firstFrames.has(frame)).length;
  const [onlyFirst, onlySecond] = [first.length - both, second.length - both];
  return { both, onlyFirst, onlySecond, pValue: pairedPValue(onlyFirst, onlySecond) };
}

function pairBitErrors(first: Failure[], second: Failure[], frames: number): Comparison['bitErrors'] {
  const differences = new Map(first.map(({ frame, bitErrors }) => [frame, bitErrors]));
  for (const { frame, bitErrors } of second) differences.set(frame, (differences.get(frame) ?? 0) - bitErrors);
  const total = (failures: Failure[]): number => failures.reduce((sum, { bitErrors }) => sum + bitErrors, 0);
  const pValue = meanDifferencePValue([...differences.values()], frames);
  return { first: total(first), second: total(second), pValue };
}

/** Compares each decoder of an experiment with the next, frame by frame. It reuses the codes that `results` records. */
export async function* compareDecoders(
  backend: Backend,
  results: Results,
  { batch, signal, tie }: RunHooks,
): AsyncGenerator<Comparison> {
  const { config } = results;
  const variants = decoderVariants(config);
  if (variants.length < 2) throw new InputError('a comparison needs two decoders or more: list them', 'decoder');
  if (config.frames === null || config.errors !== null || config.time !== null) {
    throw new InputError('a paired comparison needs the same frames for all decoders: stop on frames alone', 'frames');
  }
  if (config.sampling) {
    throw new InputError(
      say`a paired comparison counts plain frames: give the settings of the run, without {sampling importance}`,
    );
  }
  for (const { variance, channel } of noisePoints(config)) {
    const code = await pointCode(results, { variance, channel }, { backend: async () => backend, signal });
    let previous: (Checks & { failures: Failure[] }) | undefined;
    for (const [index, variant] of variants.entries()) {
      const failures: Failure[] = [];
      const point = results.points.findLast(
        (one) => isSameVariant(one, variant) && isSameVariance(one.variance, variance),
      )!;
      const job = { ...tie(pointJob(config, code, channel, point)), listFailures: true };
      const onCounted = (part: Tally): void => part.failures!.forEach((failure) => failures.push(failure));
      const tally = emptyTally();
      await countFrames({ backend, job, tally, batch, signal, onCounted }).catch((error) => {
        if (!signal?.aborted) throw error;
      });
      // After an abort, the pair is compared on the frames that both have decoded.
      const { frames } = tally;
      const checks = checksOf(config, variant, tally);
      if (previous && frames > 0) {
        const [first, second] = [variants[index - 1], variant];
        const before = previous.failures.filter(({ frame }) => frame < job.first + frames * job.stride);
        const pairThose = (mark: 'passed' | 'rejected'): PairedCounts =>
          pairFrames(
            before.filter((one) => one[mark]),
            failures.filter((one) => one[mark]),
          );
        yield {
          ...{ variance, first, second, frames },
          ...pairFrames(before, failures),
          falsePositives: previous.isChecked && checks.isChecked ? pairThose('passed') : null,
          ...((previous.mayReject || checks.mayReject) && { rejections: pairThose('rejected') }),
          bitErrors: pairBitErrors(before, failures, frames),
        };
      }
      signal?.throwIfAborted();
      previous = { ...checks, failures };
    }
  }
}
