import { mapRecord } from '../../link/tools.js';
import { outcome, roundUp } from './regions.js';
import type { Shape } from './shape.js';
import { type Places, type Region, type Regions, type Stage, type Table, UNUSED } from './stage.js';

/** A frame's whole way through a back end. */
export interface Row {
  shape: Shape;
  arithmetic: string;
  /** Regions that the host fills first. */
  inputs: Regions;
  source: Stage[];
  /** Each ends with a check, and only frames that fail it get the next. `attempts` is what they have had by then. */
  rounds: { stages: Stage[]; attempts: number }[];
  /** Stages for a frame that has left the rounds. */
  finish: Stage[];
  /** Regions that the host reads last. */
  outputs: Regions;
}

/** Where a region lies among a frame's values, or among its words. Both numbers are multiples of 4. */
export interface Span {
  kind: Region['kind'];
  place: number;
  size: number;
}

interface Layout {
  spans: Map<string, Span>;
  /** The size of a frame. */
  values: number;
  words: number;
  /** The values that a frame needs until its first round ends. They come first. */
  freshValues: number;
}

export type Spans = Record<string, Span>;

/** A stage with its memory and its tables settled. A stage that repeats is the same step each time. */
export interface Step {
  stage: Stage;
  /** By the kernel's names. An unused region is in `places` alone. */
  spans: Spans;
  places: Places;
  /** The names of the regions that it writes and that are read later. */
  results: string[];
  tables: Record<string, Table>;
}

/** Some steps, and the regions that a frame must bring to them. */
export interface Leg {
  steps: Step[];
  carried: Span[];
}

/** A row, checked and laid out. Both back ends run this, and know no stage by name. */
export interface Plan extends Pick<Row, 'shape' | 'arithmetic'> {
  layout: Layout;
  inputs: Spans;
  source: Step[];
  rounds: (Leg & { attempts: number })[];
  finish: Leg;
  outputs: Spans;
  /** The place of the outcome among a frame's words. */
  outcome: number;
}

function listOf(...groups: (Regions | undefined)[]): Region[] {
  const list: Region[] = [];
  for (const regions of groups) for (const key in regions) if (regions[key]) list.push(regions[key]);
  return list;
}

function checkReads({ inputs, source, rounds, finish, outputs }: Row): void {
  const end: Stage = { kernel: 'output', costs: '', reads: outputs };
  const played = rounds.map(({ stages }) => stages);
  // A frame may finish after its first round.
  for (const stages of [played.flat(), [...(played[0] ?? []), ...finish, end]]) {
    const written = new Set([outcome, ...listOf(inputs)].map(({ name }) => name));
    for (const { kernel, reads, writes, offers } of [...source, ...stages]) {
      const missing = listOf(reads).find(({ name }) => !written.has(name));
      if (missing)
        throw new Error(`the ${kernel} stage reads the ${missing.name} region, which nothing wrote before it`);
      for (const { name } of listOf(writes, offers)) written.add(name);
    }
  }
}

interface Use {
  stage: Stage;
  results: string[];
}

/** What the regions of one name need. */
interface Claim {
  regions: Region[];
  /** Its own bit, and those of all that are ever in use together with it. */
  bit: bigint;
  neighbours: bigint;
}

/** Walks a row backwards, keeping track of the regions whose contents will still be read. */
class Lifetimes {
  readonly claims = new Map<string, Claim>();
  /** The bits of the claims that have been in use since it was last cleared. */
  touched = 0n;
  private readonly live = new Map<string, Region>();
  private readonly uses = new Map<Stage, Record<string, Use>>();

  need(regions: Region[]): void {
    for (const region of regions) this.live.set(region.name, region);
  }

  /** Notes that these are in use now, beside all that is live. */
  touch(regions: Region[]): void {
    const group = [...this.live.values(), ...regions].map((region) => this.claimOf(region));
    const bits = group.reduce((all, { bit }) => all | bit, 0n);
    for (const claim of group) claim.neighbours |= bits;
    this.touched |= bits;
  }

  private claimOf(region: Region): Claim {
    let claim = this.claims.get(region.name);
    if (!claim)
      this.claims.set(region.name, (claim = { regions: [], bit: 1n << BigInt(this.claims.size), neighbours: 0n }));
    if (!claim.regions.includes(region)) claim.regions.push(region);
    return claim;
  }

  /** The stages that matter, and what is live before them. */
  passBack(stages: Stage[]): { uses: Use[]; carried: Region[] } {
    const uses = stages.toReversed().flatMap((stage) => this.use(stage) ?? []);
    return { uses: uses.reverse(), carried: [...this.live.values()] };
  }

  private use(stage: Stage): Use | undefined {
    const { reads, writes, offers, scratch, block } = stage;
    const written = offers ? { ...writes, ...offers } : (writes ?? {});
    const results = Object.keys(written).filter((key) => this.live.has(written[key]?.name ?? ''));
    if (results.length === 0) return undefined;
    this.touch(listOf(reads, writes, scratch));
    // A later block's stage leaves the earlier blocks' parts as they are.
    for (const { name, perBlock } of listOf(writes, offers)) if (!(block && perBlock)) this.live.delete(name);
    this.need(listOf(reads));
    const variants = this.uses.get(stage) ?? this.uses.set(stage, {}).get(stage)!;
    const key = results.filter((name) => stage.onHost || offers?.[name]).join();
    return (variants[key] ??= { stage, results });
  }
}

/**
 * Each region takes the lowest place that is free of all those which are ever in use together with it. Those that were
 * touched last choose first, and among equals the largest.
 */
function layOut({ claims, touched }: Lifetimes, shape: Shape): Layout {
  const wanted = [...claims.values()].map(({ regions, bit, neighbours }) => {
    const [{ name, kind }] = regions;
    if (regions.some((other) => other.kind !== kind)) throw new Error(`two regions are named ${name}`);
    const sizes = regions.map(({ size, perBlock }) => roundUp(size(shape) * (perBlock ? shape.blocks : 1), 4));
    return {
      name,
      bit,
      neighbours,
      isFresh: Boolean(touched & bit),
      span: { kind, place: 0, size: Math.max(...sizes) },
    };
  });
  wanted.sort((a, b) => Number(b.isFresh) - Number(a.isFresh) || b.span.size - a.span.size);
  const layout = { spans: new Map<string, Span>(), values: 0, words: 0, freshValues: 0 };
  // In the order of their places.
  const placed: typeof wanted = [];
  for (const one of wanted) {
    const { name, span, neighbours, isFresh } = one;
    for (const { bit, span: other } of placed) {
      if (other.kind === span.kind && neighbours & bit && span.place + span.size > other.place)
        span.place = Math.max(span.place, other.place + other.size);
    }
    placed.splice(placed.findLastIndex((other) => other.span.place <= span.place) + 1, 0, one);
    layout.spans.set(name, span);
    layout[span.kind] = Math.max(layout[span.kind], span.place + span.size);
    if (isFresh) layout.freshValues = layout.values;
  }
  return layout;
}

function spansOf(regions: Regions, layout: Layout, shape: Shape, block = 0): Spans {
  const spans: Spans = {};
  for (const key in regions) {
    const region = regions[key];
    if (!region) continue;
    const { kind, place, size } = layout.spans.get(region.name)!;
    spans[key] = { kind, place: place + (region.perBlock ? block * region.size(shape) : 0), size };
  }
  return spans;
}

function settle({ stage, results }: Use, layout: Layout, shape: Shape): Step {
  const regions: Regions = {};
  for (const key in stage.offers) regions[key] = results.includes(key) ? stage.offers[key] : undefined;
  const spans = spansOf(Object.assign(regions, stage.reads, stage.writes, stage.scratch), layout, shape, stage.block);
  const places = mapRecord(regions, (_, key) => spans[key]?.place ?? UNUSED);
  const tables = mapRecord(stage.tables ?? {}, (table) => (typeof table === 'function' ? table(places) : table));
  return { stage, spans, places, results, tables };
}

export function makePlan(row: Row): Plan {
  checkReads(row);
  const { shape, arithmetic } = row;
  const lifetimes = new Lifetimes();
  lifetimes.need([outcome, ...listOf(row.outputs)]);
  const finish = lifetimes.passBack(row.finish);
  const rounds = row.rounds.toReversed().map(({ stages, attempts }) => {
    // The first round comes last here, so what stays is its own and the source's.
    lifetimes.touched = 0n;
    lifetimes.need(finish.carried);
    return { ...lifetimes.passBack(stages), attempts };
  });
  const source = lifetimes.passBack(row.source);
  lifetimes.touch(listOf(row.inputs));

  const layout = layOut(lifetimes, shape);
  const steps = new Map<Use, Step>();
  const legOf = ({ uses, carried }: typeof finish): Leg => ({
    steps: uses.map((use) => steps.get(use) ?? steps.set(use, settle(use, layout, shape)).get(use)!),
    carried: carried.map(({ name }) => layout.spans.get(name)!),
  });
  return {
    shape,
    arithmetic,
    layout,
    inputs: spansOf(row.inputs, layout, shape),
    source: legOf(source).steps,
    rounds: rounds.reverse().map((round) => ({ ...legOf(round), attempts: round.attempts })),
    finish: legOf(finish),
    outputs: spansOf(row.outputs, layout, shape),
    outcome: layout.spans.get(outcome.name)!.place,
  };
}

/** A stage's integers, floats and constants. */
export function numbersOf({ integers, floats, constants }: Stage): Record<string, number> {
  return mapRecord(Object.assign({}, integers, floats, constants), Number);
}

/** A kernel may read a record ahead of the one that it needs. */
const SPARE_WORDS = 16;

/** The tables of some steps, to lie in one array. Each starts at a multiple of 4 words. */
export class Tables {
  size = SPARE_WORDS;
  private readonly starts = new Map<Table, number>();

  /** Takes in a step's tables, and says where they start and end, in words. */
  add({ tables }: Step): Record<string, number> {
    const bounds: Record<string, number> = {};
    for (const name in tables) {
      const table = tables[name];
      if (!this.starts.has(table)) {
        this.starts.set(table, this.size - SPARE_WORDS);
        this.size += roundUp(table.length, 4);
      }
      bounds[name] = this.starts.get(table)!;
      bounds[`${name}End`] = bounds[name] + table.length;
    }
    return bounds;
  }

  /** Writes them into an array of zeros. */
  words(words: Uint32Array = new Uint32Array(this.size)): Uint32Array {
    const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
    for (const [table, start] of this.starts) (table instanceof Float32Array ? floats : words).set(table, start);
    return words;
  }
}
