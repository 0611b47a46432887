import type { Backend } from '../backend/backend.js';
import type { DecoderVariant } from '../backend/decoders.js';
import { emptyTally } from '../backend/tally.js';
import { InputError } from '../errors.js';
import { countFrames } from './count-frames.js';
import { designCode } from './design.js';
import { decoderVariants, noisePoints } from './resolve-config.js';
import type { Results } from './results.js';
import { pointJob, recordedCode, type RunHooks } from './run.js';
import { pairedPValue } from './statistics.js';

/** Two decoders on the same frames. */
export interface Comparison {
  variance: number;
  first: DecoderVariant;
  second: DecoderVariant;
  frames: number;
  /** Frames that both lost, and that only one did. */
  both: number;
  onlyFirst: number;
  onlySecond: number;
  /** McNemar's exact two-sided test of "both lose frames equally often". */
  pValue: number;
}

/** Compares each decoder of an experiment with the next, frame by frame. It reuses the codes that `results` records. */
export async function compareDecoders(
  backend: Backend,
  results: Results,
  { batch, signal }: RunHooks,
): Promise<Comparison[]> {
  const { config } = results;
  const variants = decoderVariants(config);
  if (variants.length < 2) throw new InputError('a comparison needs two decoders or more: list them', 'decoder');
  if (config.frames === null || config.errors !== null || config.time !== null) {
    throw new InputError('a paired comparison needs the same frames for all decoders: stop on frames alone', 'frames');
  }
  const comparisons: Comparison[] = [];
  for (const { variance, channel } of noisePoints(config)) {
    const code =
      recordedCode(results, variance) ??
      (await designCode(config, config.channel, variance, { backend: async () => backend, signal }));
    let previous = new Set<number>();
    for (const [index, variant] of variants.entries()) {
      const failures = new Set<number>();
      const job = { ...pointJob(config, code, channel, variant), listFailures: true };
      await countFrames({
        backend,
        job,
        tally: emptyTally(),
        batch,
        signal,
        onCounted: (part) => part.failures!.forEach((frame) => failures.add(frame)),
      });
      if (index > 0) {
        const both = [...failures].filter((frame) => previous.has(frame)).length;
        const [onlyFirst, onlySecond] = [previous.size - both, failures.size - both];
        const pValue = pairedPValue(onlyFirst, onlySecond);
        comparisons.push({
          variance,
          first: variants[index - 1],
          second: variant,
          frames: job.frames,
          both,
          onlyFirst,
          onlySecond,
          pValue,
        });
      }
      previous = failures;
    }
  }
  return comparisons;
}
