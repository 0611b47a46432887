import { defineCode } from '../../code/define-code.js';
import { CODE_FIELDS, type PolarCode } from '../../code/polar-code.js';
import { decoderVariants } from '../../decoders/settings.js';
import { informationSetOfMask } from '../../design/design-code.js';
import { codeWith } from '../../design/resolve-code.js';
import { CSI_KINDS } from '../../estimators/gains.js';
import { InputError, messageOf } from '../../options/errors.js';
import { checkOptions, pickSettings } from '../../options/setting.js';
import { isWhole } from '../../options/values.js';
import { MAX_SHARDS, migratedConfig, neededSettings } from '../../simulate/config/experiment.js';
import {
  closeSuperseded,
  emptyPoints,
  findPoint,
  revisionsAt,
  tallyOf,
  withCounts,
} from '../../simulate/results/points.js';
import { FORMAT, type ResultPoint, type Results } from '../../simulate/results/results.js';
import { thresholdResults, type ThresholdResults, THRESHOLDS_KIND } from '../../simulate/results/thresholds.js';
import { blaming } from '../byte-source.js';
import { z } from 'zod';

// The JSON files that w2scan saves. docs/formats.md specifies them.

/** No document needs more, and code that walks one may use the stack. */
const MAX_DEPTH = 32;

function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}

const foreign = (fault: string): InputError => new InputError(`${fault}: give a file that w2scan saved`);

/** Reads a document of any format so far. */
function parseDocument<Parsed>(text: string, what: string, schema: z.ZodType<Parsed>): Parsed {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw foreign(`it is no ${what} file, or is cut off (${messageOf(error).replace(/\s+/g, ' ')})`);
  }
  if (isTooDeep(json)) throw foreign(`it is nested more than ${MAX_DEPTH} deep, which no ${what} file is`);
  const format = json?.format;
  if (typeof format === 'number' && format > FORMAT)
    throw new InputError(
      `it has format ${format}, from a newer version of w2scan, and this one reads up to ${FORMAT}: upgrade w2scan`,
    );
  if (!isWhole(format, 1, FORMAT)) throw foreign(`it is no ${what} file, for it has no format version`);
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw foreign(`it is no valid ${what} file (${path.join('.')}: ${message})`);
}

/** A value as the JSON that w2scan saves: indented, with each list of numbers on one line. */
export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(/\[\n[-+\d\s.,e]*\]/g, (list) => list.replace(/\s/g, '').replaceAll(',', ', '))}\n`;
}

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
  rejections: eventsSchema.optional(),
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
    rejections: count.optional(),
    // A user's count of work may add up to more than a safe integer.
    iterations: z.number().min(0),
    qpFailures: count,
    mlErrors: count.optional(),
    weights: weightsSchema.optional(),
    seconds: z.number().min(0),
    coverage: z.array(rangeSchema).min(1),
  })
  .refine(
    ({ frames, frameErrors, falsePositives, rejections = 0, coverage }) =>
      falsePositives + rejections <= frameErrors &&
      frameErrors <= frames &&
      frames === coverage.reduce((sum, range) => sum + range.frames, 0),
    { error: 'its counts contradict each other' },
  );

const resultsSchema = z.object({
  config: z.record(z.string(), z.unknown()),
  given: z.array(z.string()).optional(),
  traceName: z.string().optional(),
  partHashes: z
    .record(z.string(), z.object({ source: z.string(), files: z.string().optional(), outputs: z.string().optional() }))
    .optional(),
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
    const saved = parseDocument(text, 'results', resultsSchema);
    if ('code' in saved.config) throw foreign('its config has no place for "code"');
    const config = migratedConfig(saved.config);
    const given = saved.given ?? neededSettings(config);
    if (saved.points.some(({ weights }) => Boolean(weights) !== Boolean(config.sampling)))
      throw foreign('it mixes weighted and plain counts');
    for (const { informationMask } of saved.codes) codeWith(config, informationSetOfMask(informationMask));
    const revisionsOf = (point: ResultPoint): number[] => {
      const revisions = revisionsAt(saved.points, point);
      if (revisions.length > 0) return revisions;
      throw foreign(`it lacks the point of ${point.decoder} at variance ${point.variance}`);
    };
    const points = emptyPoints(config, revisionsOf).map((point) => {
      const { precision, seconds, coverage, ...counts } = findPoint(saved.points, point)!;
      return withCounts({ ...point, precision }, config, tallyOf(counts), seconds, coverage);
    });
    if (points.length !== saved.points.length) throw foreign('it has points that its config does not list');
    return { format: FORMAT, ...saved, config, given, points: closeSuperseded(points) };
  });
}

const searchSchema = z.object({
  config: z.looseObject({ targetFer: z.number().positive().max(0.9) }),
  runs: z.array(z.unknown()).min(1),
});

/** The results of any run, with or without a target FER. Thresholds are worked out again from the counts. */
export function parseRun(text: string, name = 'the results'): Results | ThresholdResults {
  if (!text.includes(`"${THRESHOLDS_KIND}"`)) return parseResults(text, name);
  return blaming(name, () => {
    const { config, runs } = parseDocument(text, 'results', searchSchema);
    const parsed = runs.map((run, i) => parseResults(JSON.stringify(run), `run ${i + 1}`));
    if (parsed.some((run) => !run.config.esn0 || decoderVariants(run.config).length > 1))
      throw foreign('a run in it is not of one decoder against Es/N0');
    return thresholdResults(config, parsed);
  });
}

const CODE_KIND = 'w2scan-code';

const codeSchema = z.object({
  kind: z.literal(CODE_KIND),
  n: count,
  k: count,
  crc: z.string(),
  systematic: z.boolean(),
  bitReversed: z.boolean(),
  informationSet: z.array(z.number()),
  permutation: z.array(z.number()).nullable(),
  ...Object.fromEntries(Object.keys(CODE_FIELDS).map((name) => [name, z.unknown().optional()])),
  blind: z.boolean().optional(),
  parityChecks: z.array(z.number()).optional(),
  messageOrder: z.array(z.number()).optional(),
});

/** Reads and checks the text of a saved code. `name` is what an error calls the file. */
export function parseCodeFile(text: string, name = 'the code file'): PolarCode {
  return blaming(name, () => {
    const saved = parseDocument(text, 'code', codeSchema);
    return defineCode({ ...saved, ...checkOptions(CODE_FIELDS, pickSettings(saved, CODE_FIELDS)) });
  });
}

/** A code as the text of its file. */
export function formatCodeFile(code: PolarCode): string {
  const { informationSet, permutation, ...settings } = defineCode(code);
  return formatJson({ format: FORMAT, kind: CODE_KIND, ...settings, informationSet, permutation });
}
