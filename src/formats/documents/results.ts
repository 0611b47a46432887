import { informationSetOfMask } from '../../design/design-code.js';
import { codeWith } from '../../design/resolve-code.js';
import { CSI_KINDS } from '../../estimators/gains/gains.js';
import { InputError } from '../../options/errors.js';
import { MAX_SHARDS, resolveConfig } from '../../simulate/config/experiment.js';
import { closeSuperseded, emptyPoints, findPoint, revisionsAt, withCounts } from '../../simulate/results/points.js';
import { leastFormat } from '../../simulate/results/results-format.js';
import { RESULTS_FORMAT, type ResultPoint, type Results } from '../../simulate/results/results.js';
import { THRESHOLDS_KIND } from '../../simulate/results/thresholds.js';
import { blaming } from '../byte-source.js';
import { parseDocument } from './json-document.js';
import { z } from 'zod';

export { formatJson } from './json-document.js';

// The two JSON files that w2scan saves. docs/formats.md specifies them.

export * from './code-file.js';

const count = z.int().min(0);

const backendSchema = z.object({
  kind: z.enum(['gpu', 'cpu']),
  adapter: z.string(),
  software: z.boolean(),
  chosenBecause: z.string().optional(),
});
const rangeSchema = z
  .object({ first: count, stride: count.max(MAX_SHARDS), frames: count })
  .refine(({ first, stride }) => first < stride);

const digits = z.string().regex(/^(0|[1-9]\d{0,99})$/);
const eventsSchema = z
  .object({ sum: digits, squares: digits, largest: z.number().min(0) })
  .refine(({ sum, squares }) => (sum === '0') === (squares === '0'));
const weightsSchema = z.object({
  ...{ frameErrors: eventsSchema, bitErrors: eventsSchema, falsePositives: eventsSchema },
  ...{ frames: z.number().min(0), iterations: z.number().min(0), bound: z.number().min(1) },
  gaps: z.array(z.tuple([z.number().positive(), z.number().positive()])),
});

const pointSchema = z
  .object({
    decoder: z.string(),
    alpha: z.number().optional(),
    csi: z.enum(CSI_KINDS).optional(),
    list: z.number().optional(),
    revision: z.int().min(1).optional(),
    precision: z.literal([16, 32]).default(32),
    variance: z.number(),
    frames: count,
    frameErrors: count,
    bitErrors: count,
    squaredBitErrors: z.number().min(0),
    falsePositives: count,
    iterations: count,
    qpFailures: count,
    mlErrors: count.optional(),
    weights: weightsSchema.optional(),
    seconds: z.number().min(0),
    coverage: z.array(rangeSchema).min(1),
  })
  .refine(
    ({ frames, frameErrors, falsePositives, coverage }) =>
      falsePositives <= frameErrors &&
      frameErrors <= frames &&
      frames === coverage.reduce((sum, range) => sum + range.frames, 0),
    { error: 'its counts contradict each other' },
  );

const resultsSchema = z.object({
  config: z.record(z.string(), z.unknown()),
  traceName: z.string().optional(),
  backend: backendSchema,
  otherBackends: z.array(backendSchema).optional(),
  codes: z.array(z.object({ variance: z.number(), informationMask: z.string().regex(/^[0-9a-f]+$/) })),
  points: z.array(pointSchema),
});

/**
 * Reads and checks the text of a results file, of any format so far. Rates and intervals are worked out again from the
 * counts.
 */
export function parseResults(text: string, name = 'the results'): Results {
  return blaming(name, () => {
    if (text.includes(`"${THRESHOLDS_KIND}"`))
      throw new InputError('it is a search for a target FER, which only simulate and plot take: give an ordinary run');
    const saved = parseDocument(text, 'results', RESULTS_FORMAT, resultsSchema);
    if ('code' in saved.config)
      throw new InputError('its config has no place for "code": give a file that w2scan saved');
    // A run that does not name the wide arithmetic was counted without it.
    const config = resolveConfig({ wide: false, ...saved.config });
    if (saved.points.some(({ weights }) => Boolean(weights) !== Boolean(config.sampling)))
      throw new InputError('it mixes weighted and plain counts: give a file that w2scan saved');
    for (const { informationMask } of saved.codes) codeWith(config, informationSetOfMask(informationMask));
    const revisionsOf = (point: ResultPoint): number[] => {
      const revisions = revisionsAt(saved.points, point);
      if (revisions.length > 0) return revisions;
      throw new InputError(
        `it lacks the point of ${point.decoder} at variance ${point.variance}: give a file that w2scan saved`,
      );
    };
    const points = emptyPoints(config, revisionsOf).map((point) => {
      const counts = findPoint(saved.points, point)!;
      return withCounts({ ...point, precision: counts.precision }, config, counts, counts.seconds, counts.coverage);
    });
    if (points.length !== saved.points.length)
      throw new InputError('it has points that its config does not list: give a file that w2scan saved');
    return { format: leastFormat({ config, points }), ...saved, config, points: closeSuperseded(points) };
  });
}
