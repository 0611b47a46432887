import { type DecoderVariant, takesSetting } from '../../decoders/decoders.js';
import { arithmeticOf } from '../../decoders/descriptors.js';
import type { Precision } from '../../decoders/scan.js';
import {
  DECODERS_SETTINGS,
  decoderSettings,
  decoderVariants,
  wideDecoders,
  wideSetting,
} from '../../decoders/settings.js';
import type { BackendInfo } from '../../engine/backend.js';
import { addTally, emptyTally } from '../../engine/tally.js';
import { NOISE_AXES, NOISE_LISTS, noiseAxis } from '../../link/noise.js';
import { InputError, say } from '../../options/errors.js';
import { distinct } from '../../options/values.js';
import {
  type ExperimentOptions,
  migratedConfig,
  neededSettings,
  type SimulationConfig,
  STOP_SETTINGS,
} from '../config/experiment.js';
import {
  closeSuperseded,
  emptyPoints,
  findPoint,
  isSameVariance,
  isSameVariant,
  type Limit,
  ownRange,
  revisionsAt,
  shareOf,
  tallyOf,
  withCounts,
} from './points.js';
import {
  currentRevision,
  FORMAT,
  type FrameRange,
  isCurrent,
  type PartHash,
  type PointCode,
  pointTitle,
  type ResultPoint,
  type Results,
} from './results.js';

// Resuming and merging: both join counts that must belong to one experiment.

type Name = keyof SimulationConfig;
const STOP_RULE = Object.keys(STOP_SETTINGS) as Limit[];

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? 'not set';
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}

function refuse(setting: Name, there: SimulationConfig, here: SimulationConfig, what: string, remedy: string): never {
  const isOtherTrace = setting === 'trace' && there.trace && here.trace;
  const values = isOtherTrace
    ? 'not the same readings'
    : `${shown(there[setting])} there and ${shown(here[setting])} here`;
  throw new InputError(say`${what} is from another experiment: {${setting}} is ${values}; ${remedy}`);
}

const differs = (a: unknown, b: unknown): boolean => a !== b && JSON.stringify(a) !== JSON.stringify(b);

/** The first setting in which `b` does not have a decoder of `a`, or runs it otherwise. Other decoders' settings may differ, and each point has its own precision. */
function decoderDifference(a: SimulationConfig, b: SimulationConfig): Name | undefined {
  for (const variant of decoderVariants(a)) {
    if (!b.decoder.includes(variant.decoder) || a.parts?.[variant.decoder] !== b.parts?.[variant.decoder])
      return 'decoder';
    if (!decoderVariants(b).some((other) => isSameVariant(other, variant)))
      return variant.csi && !b.csi?.includes(variant.csi) ? 'csi' : variant.alpha ? 'alpha' : 'list';
    const [ours, theirs] = [a, b].map((config) => decoderSettings(config, variant));
    const name = (Object.keys({ ...ours, ...theirs }) as (keyof typeof ours)[]).find(
      (key) => key !== 'precision' && differs(ours[key], theirs[key]),
    );
    if (name) return name === 'iterations' && a.iterations === b.iterations ? 'bpIterations' : (name as Name);
  }
  return undefined;
}

function firstDifference(a: SimulationConfig, b: SimulationConfig, ignored: readonly string[]): Name | undefined {
  // The seed comes first because it also changes the default permutation.
  const names = ['seed', ...Object.keys({ ...a, ...b })] as Name[];
  const shared = names.filter((name) => !ignored.includes(name) && !(name in DECODERS_SETTINGS));
  return shared.find((name) => differs(a[name], b[name])) ?? decoderDifference(a, b);
}

function refusePrecision(point: ResultPoint, what: string, other: string, remedy: string): never {
  const place = `${pointTitle(point)} at variance ${point.variance}`;
  throw new InputError(
    `${what} counted ${place} with a precision of ${point.precision}, ${other}: ${remedy}`,
    'precision',
  );
}

/** A plug-in's files say all. Between objects, or an object and a plug-in, the other hashes must do. */
const isEdited = (a: PartHash, b: PartHash): boolean =>
  a.files && b.files
    ? a.files !== b.files
    : a.source !== b.source || (a.outputs ?? b.outputs) !== (b.outputs ?? a.outputs);

/** Adds to `hashes` those of the parts that counted in `results`, which must be the same. Earlier releases saved none. */
export function joinHashes(
  { config, points, partHashes = {} }: Results,
  hashes: Record<string, PartHash>,
  refusal: (name: string) => string,
): Record<string, PartHash> {
  const joined = { ...hashes };
  for (const [name, hash] of Object.entries(partHashes)) {
    if (!points.some(({ decoder, frames }) => frames > 0 && [decoder, config.profile, config.channel].includes(name)))
      continue;
    if (hashes[name] && isEdited(hash, hashes[name])) throw new InputError(refusal(name));
    joined[name] = { ...hash, ...hashes[name] };
  }
  return joined;
}

function withBackends(running: BackendInfo, earlier: Results[]): Pick<Results, 'backend' | 'otherBackends'> {
  // No count depends on the runtime, so results do not name it.
  const backend = { ...running };
  delete backend.runtime;
  const all = earlier.flatMap((results) => [results.backend, ...(results.otherBackends ?? [])]);
  const others = new Map(all.map((info) => [`${info.kind} ${info.adapter}`, info]));
  others.delete(`${backend.kind} ${backend.adapter}`);
  return { backend, ...(others.size > 0 && { otherBackends: [...others.values()] }) };
}

/** The experiment that carries `saved` on. It may add points and decoders and move the stop rule, and drops nothing. */
export function extendConfig(saved: Results, asked: SimulationConfig, what = 'the saved run'): SimulationConfig {
  // In format 2, one decoder that needed the wide arithmetic gave it to all. Those keep it.
  const wide = Array.isArray(asked.wide) && wideSetting(asked.decoder, [...asked.wide, ...wideDecoders(saved.config)]);
  const config = wide ? { ...asked, wide } : asked;
  const axis = noiseAxis(saved.config);
  const differing =
    firstDifference(saved.config, config, [...STOP_RULE, ...NOISE_AXES]) ?? (config[axis] ? undefined : axis);
  if (differing) refuse(differing, saved.config, config, what, 'repeat its settings, or write to another file');
  const clash = saved.points.find(
    (point) => point.frames > 0 && (demandedPrecision(config, point) ?? point.precision) !== point.precision,
  );
  if (clash) refusePrecision(clash, what, `not ${config.precision}`, 'drop the precision, or write to another file');
  const { first, stride } = ownRange(config, 0);
  const hasGaps = ({ coverage: [range, more] }: ResultPoint): boolean =>
    more !== undefined || range.first !== first || range.stride !== stride;
  if (saved.points.filter(isCurrent).some(hasGaps))
    throw new InputError(
      `${what} is a merge with gaps between its frames: resume its shards instead, and merge them again`,
      'resume',
    );
  return {
    ...config,
    [axis]: NOISE_LISTS[axis].type.check(distinct([...saved.config[axis]!, ...config[axis]!]), axis),
  };
}

/** What the decoders' settings come to depends on which decoders run. */
const WORKED_OUT = ['iterations', 'bpIterations', 'wide'];

/** A run's config as options. What was only worked out for its decoders is left open, so that it binds none that is added. */
export function optionsOfRun({ config, given }: Experiment): ExperimentOptions {
  const settled = Object.entries(config).filter(([name]) => given.includes(name) || !WORKED_OUT.includes(name));
  return Object.fromEntries(settled);
}

/** What results say before any frame is counted. */
export type Experiment = Pick<Results, 'config' | 'given' | 'traceName'>;

/**
 * The document that a run starts from: empty, or with the counts of a saved run that `config` extends. What another
 * revision of a decoder counted stays as it is, and this version's starts from the first frame beside it.
 */
export function startingResults(
  { config, given, traceName }: Experiment,
  backend: BackendInfo,
  saved?: Results,
): Results {
  const counted = saved?.points.filter(({ frames }) => frames > 0) ?? [];
  const revisionsOf = (point: ResultPoint): number[] => {
    const current = currentRevision(point);
    return [...revisionsAt(counted, point).filter((revision) => revision !== current), current];
  };
  const points = closeSuperseded(
    emptyPoints(config, revisionsOf).map((point) => {
      const earlier = findPoint(counted, point);
      if (!earlier) return { ...point, precision: chosenPrecision(config, point, backend) };
      const { precision, seconds, coverage } = earlier;
      return withCounts({ ...point, precision }, config, tallyOf(earlier), seconds, coverage);
    }),
  );
  const isIdle = saved && points.every(({ done }) => done);
  const backends = withBackends(isIdle ? saved.backend : backend, saved ? [saved] : []);
  return {
    format: FORMAT,
    config,
    given,
    ...(config.trace && traceName && { traceName }),
    ...(saved?.partHashes && { partHashes: saved.partHashes }),
    ...backends,
    codes: saved?.codes ?? [],
    points,
  };
}

function sharedFrame(a: FrameRange, b: FrameRange): number | undefined {
  // Both start below their stride, so the first frame that they share comes within `b.stride` steps of `a`.
  for (let step = 0; step < Math.min(a.frames, a.stride === b.stride ? 1 : b.stride); step++) {
    const frame = a.first + step * a.stride;
    if (frame % b.stride === b.first) return frame < b.first + b.frames * b.stride ? frame : undefined;
  }
  return undefined;
}

/** Ranges that together are the frames 0…T−1 become that one range. */
function joinRanges(ranges: FrameRange[]): FrameRange[] {
  const total = ranges.reduce((sum, { frames }) => sum + frames, 0);
  const isWhole = ranges.every(({ first, stride, frames }) => frames <= shareOf(total, first, stride));
  const isComplete = ranges.reduce((sum, { stride }) => sum + 1 / stride, 0) > 1 - 1e-9;
  return isWhole && isComplete
    ? [{ first: 0, stride: 1, frames: total }]
    : ranges.toSorted((a, b) => a.first - b.first);
}

/** A results document with a name for messages and labels. */
export interface NamedResults {
  /** What to call the document in an error, such as its file name. */
  name: string;
  results: Results;
}

/** What `mergeResults` returns: the sum of the shards, and what it lacks. */
export interface Merged {
  results: Results;
  /** Shards that no document covers, as `I/COUNT`. */
  missingShards: string[];
  /** The names of documents that had not met their stop rule. */
  unfinished: string[];
}

function mergeCodes(parts: readonly NamedResults[]): PointCode[] {
  const codes: PointCode[] = [];
  for (const { name, results } of parts) {
    for (const code of results.codes) {
      const known = codes.find(({ variance }) => isSameVariance(variance, code.variance));
      if (!known) codes.push(code);
      else if (known.informationMask !== code.informationMask) {
        throw new InputError(
          `${name} constructed another code at variance ${code.variance}: give all shards one saved code`,
        );
      }
    }
  }
  return codes;
}

/** Adds up shards of one experiment. It refuses to count a frame twice, and keeps a decoder's revisions apart. */
export function mergeResults(shards: readonly NamedResults[]): Merged {
  // Results that a program has read with `JSON.parse` may be of an earlier release.
  const parts = shards.map(({ name, results }) => ({
    name,
    results: results.config.generator ? results : { ...results, config: migratedConfig(results.config) },
  }));
  if (parts.length === 0) throw new InputError('there is nothing to merge: give at least one results document');
  const [{ name: firstName, results: first }] = parts;
  let partHashes = {};
  for (const { name, results } of parts) {
    const differing =
      firstDifference(results.config, first.config, [...STOP_RULE, 'shard']) ??
      decoderDifference(first.config, results.config);
    if (differing)
      refuse(differing, results.config, first.config, name, `merge only shards of the run in ${firstName}`);
    const refusal = (part: string): string =>
      `${name} was counted with another version of your own ${part} than the files before it: merge only shards of one version`;
    partHashes = joinHashes(results, partHashes, refusal);
  }
  const config = { ...first.config, shard: null };
  for (const limit of STOP_RULE)
    config[limit] = Math.max(...parts.map(({ results }) => results.config[limit] ?? 0)) || null;
  const allPoints = parts.flatMap(({ results }) => results.points);
  const sums = emptyPoints(config, (point) => revisionsAt(allPoints, point)).map((point) => {
    const tally = emptyTally();
    const covered: { name: string; range: FrameRange }[] = [];
    let [seconds, precision] = [0, point.precision];
    for (const { name, results } of parts) {
      const part = findPoint(results.points, point);
      if (!part) continue;
      for (const range of part.coverage) {
        for (const other of covered) {
          const isSameShard = range.first === other.range.first && range.stride === other.range.stride;
          const frame = isSameShard ? range.first : sharedFrame(range, other.range);
          if (frame === undefined) continue;
          const place = `frame ${frame} of ${pointTitle(point)} at variance ${point.variance}`;
          throw new InputError(`${name} and ${other.name} would count ${place} twice: give each shard once`);
        }
        covered.push({ name, range });
      }
      if (part.frames > 0 && tally.frames > 0 && part.precision !== precision)
        refusePrecision(part, name, `and the others with ${precision}`, 'give all shards the same precision');
      if (tally.frames === 0) precision = part.precision;
      addTally(tally, tallyOf(part));
      seconds += part.seconds;
    }
    return withCounts({ ...point, precision }, config, tally, seconds, joinRanges(covered.map(({ range }) => range)));
  });
  const points = closeSuperseded(sums);
  // Shards of two revisions leave gaps in each one's points, and yet none of them is missing.
  const coverage = points
    .filter((point) => isSameVariant(point, points[0]) && point.variance === points[0].variance)
    .flatMap((point) => point.coverage);
  const count = Math.max(...coverage.map(({ stride }) => stride));
  const isCovered = (index: number): boolean => coverage.some(({ first, stride }) => index % stride === first);
  const documents = parts.map(({ results }) => results);
  const given = documents.flatMap(({ given, config }) => given ?? neededSettings(config));
  return {
    results: {
      format: FORMAT,
      config,
      given: distinct(given).filter((name) => name !== 'shard'),
      ...(first.traceName && { traceName: first.traceName }),
      ...(Object.keys(partHashes).length > 0 && { partHashes }),
      ...withBackends(first.backend, documents),
      codes: mergeCodes(parts),
      points,
    },
    missingShards: Array.from({ length: count }, (_, index) => index).flatMap((index) =>
      isCovered(index) ? [] : [`${index}/${count}`],
    ),
    unfinished: parts.filter(({ results }) => results.points.some(({ done }) => !done)).map(({ name }) => name),
  };
}

// A point's counts belong to the precision that they were made with, and those of two precisions are never added.

/** The precision that a config demands of a decoder. Undefined leaves it to {@link chosenPrecision}. */
function demandedPrecision(config: SimulationConfig, variant: DecoderVariant): Precision | undefined {
  const { precision } = decoderSettings(config, variant);
  return precision === 'auto' ? undefined : precision;
}

/**
 * The precision of a new point. Only a hardware GPU gains by 16 bits, and only likelihood ratios were shown to lose nothing.
 * Shards may run on unlike machines, and must still merge.
 */
export function chosenPrecision(config: SimulationConfig, variant: DecoderVariant, backend: BackendInfo): Precision {
  const decoder = decoderSettings(config, variant);
  const isFree = takesSetting(decoder.name, 'precision') && arithmeticOf(decoder) === 'exact';
  const gains = backend.kind === 'gpu' && !backend.software && !config.shard;
  return demandedPrecision(config, variant) ?? (isFree && gains ? 16 : 32);
}
