import { z } from 'zod';
import { DECODER_NAMES } from '../backend/decoders.js';
import { defineCode, type PolarCode } from '../code/polar-code.js';
import { InputError, messageOf } from '../errors.js';
import { codeWith, informationSetOfMask } from '../simulate/design.js';
import { emptyPoints, findPoint, withCounts } from '../simulate/points.js';
import { MAX_SHARDS, resolveConfig } from '../simulate/resolve-config.js';
import { RESULTS_FORMAT, type Results } from '../simulate/results.js';
import { blaming } from './byte-source.js';

// The two JSON files that w2scan saves. docs/formats.md specifies them.

const CODE_FORMAT = 1;
const CODE_KIND = 'w2scan-code';

const count = z.int().min(0);

const codeSchema = z.object({
  kind: z.literal(CODE_KIND),
  n: count,
  k: count,
  crc: z.string(),
  systematic: z.boolean(),
  bitReversed: z.boolean(),
  informationSet: z.array(z.number()),
  permutation: z.array(z.number()).nullable(),
});

const backendSchema = z.object({
  kind: z.enum(['gpu', 'cpu']),
  adapter: z.string(),
  software: z.boolean(),
  chosenBecause: z.string().optional(),
});
const rangeSchema = z
  .object({ first: count, stride: count.max(MAX_SHARDS), frames: count })
  .refine(({ first, stride }) => first < stride);

const pointSchema = z
  .object({
    decoder: z.enum(DECODER_NAMES),
    alpha: z.number().optional(),
    list: z.number().optional(),
    variance: z.number(),
    frames: count,
    frameErrors: count,
    bitErrors: count,
    squaredBitErrors: z.number().min(0),
    falsePositives: count,
    iterations: count,
    qpFailures: count,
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
  backend: backendSchema,
  otherBackends: z.array(backendSchema).optional(),
  codes: z.array(z.object({ variance: z.number(), informationMask: z.string().regex(/^[0-9a-f]+$/) })),
  points: z.array(pointSchema),
});

function parseDocument<Parsed>(text: string, what: string, format: number, schema: z.ZodType<Parsed>): Parsed {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw new InputError(
      `it is no ${what} file, or is cut off (${messageOf(error).replace(/\s+/g, ' ')}): give one that w2scan saved`,
    );
  }
  if (typeof json?.format === 'number' && json.format > format) {
    throw new InputError(
      `it has format ${json.format}, from a newer version of w2scan, and this one reads up to ${format}: upgrade w2scan`,
    );
  }
  if (json?.format !== format)
    throw new InputError(`it is no ${what} file, for it has no format version: give one that w2scan saved`);
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`it is no valid ${what} file (${path.join('.')}: ${message}): give one that w2scan saved`);
}

export function parseCodeFile(text: string, name = 'the code file'): PolarCode {
  return blaming(name, () => defineCode(parseDocument(text, 'code', CODE_FORMAT, codeSchema)));
}

/** Rates and intervals are worked out again from the counts. */
export function parseResults(text: string, name = 'the results'): Results {
  return blaming(name, () => {
    const saved = parseDocument(text, 'results', RESULTS_FORMAT, resultsSchema);
    if ('code' in saved.config)
      throw new InputError('its config has no place for "code": give a file that w2scan saved');
    const config = resolveConfig(saved.config);
    for (const { informationMask } of saved.codes) codeWith(config, informationSetOfMask(informationMask));
    const points = emptyPoints(config).map((point) => {
      const counts = findPoint(saved.points, point);
      if (!counts)
        throw new InputError(
          `it lacks the point of ${point.decoder} at variance ${point.variance}: give a file that w2scan saved`,
        );
      return withCounts(point, config, counts, counts.seconds, counts.coverage);
    });
    if (points.length !== saved.points.length)
      throw new InputError('it has points that its config does not list: give a file that w2scan saved');
    return { format: RESULTS_FORMAT, ...saved, config, points };
  });
}

/** Indented, with each list of numbers on one line. */
export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(/\[\n[-+\d\s.,e]*\]/g, (list) => list.replace(/\s/g, '').replaceAll(',', ', '))}\n`;
}

export function formatCodeFile(code: PolarCode): string {
  const { informationSet, permutation, ...settings } = defineCode(code);
  return formatJson({ format: CODE_FORMAT, kind: CODE_KIND, ...settings, informationSet, permutation });
}
