import { numbersOf, type Plan, type Span, type Spans, type Step } from '../plan/plan.js';
import { OUTCOME_WORDS } from '../plan/regions.js';
import { UNUSED, type Places, type Stage } from '../plan/stage.js';
import type { HostJob } from '../threads/host-job.js';
import { RECORD_RUNS, SPAN_FIELDS } from './buffers.js';
import { CARD } from './card.js';

// The steps that the GPU back end adds to a plan, to move frames about. Their kernels are in shaders/engine/.

/** Some regions of a frame, one after another. */
export interface FrameRecord {
  places: Places;
  size: number;
  spans: Span[];
}

export function recordOf(spans: Spans): FrameRecord {
  let size = 0;
  const places = Object.entries(spans).map(([name, span]) => [name, (size += span.size) - span.size]);
  return { places: Object.fromEntries(places), size, spans: Object.values(spans) };
}

function ownStep(stage: Stage, tables: Step['tables'] = {}): Step {
  return { stage, spans: {}, places: {}, results: [], tables };
}

function copyStep(kernel: string, costs: string, spans: Span[], integers: Stage['integers']): Step {
  const fields = spans.flatMap(({ kind, place, size }) =>
    SPAN_FIELDS.map((field) => ({ isWords: Number(kind === 'words'), place, size })[field]),
  );
  const values = 2 * spans.reduce((sum, { size }) => sum + size, 0);
  const traffic = { values, chain: values / 4, serial: 2 * spans.length };
  return ownStep({ kernel, costs, integers, traffic, team: true }, { spans: Uint32Array.from(fields) });
}

export const exportStep = ({ spans, size }: FrameRecord, placed = { notes: UNUSED, sized: UNUSED }): Step =>
  copyStep('exportRegions', 'exchange', spans, { recordQuads: size / 4, ...placed });

export const importStep = ({ spans, size }: FrameRecord): Step =>
  copyStep('importRegions', 'exchange', spans, { recordQuads: size / 4 });

/** Moves frames to the pool in which they play this round. */
export const packStep = ({ rounds, layout }: Plan, round: number): Step =>
  copyStep('pack', 'pack', rounds[round].carried, { notes: layout.words });

export function admitStep({ outcome, layout }: Plan): Step {
  const integers = { outcome, notes: layout.words, firstOrigin: 0 };
  return ownStep({ kernel: 'admit', costs: 'check', integers, traffic: { values: OUTCOME_WORDS, chain: 1 } });
}

export function routeStep({ outcome, layout, rounds }: Plan): Step {
  const accesses = 2 * OUTCOME_WORDS + 8;
  return ownStep({
    kernel: 'route',
    costs: 'check',
    integers: {
      ...{ outcome, notes: layout.words, firstAttempts: rounds[0].attempts },
      ...{ round: 0, attempts: 0, nextQueue: 0, poolQueue: 0, poolAt: 0, poolSlots: 0 },
    },
    traffic: { values: accesses, chain: accesses },
  });
}

export function sumStep({ spans: [{ place, size }] }: FrameRecord, runFrames: number): Step {
  return ownStep({
    kernel: 'sumFrames',
    costs: 'construct',
    integers: { summed: place, recordQuads: size / 4, runFrames },
    traffic: { values: size, chain: runFrames },
  });
}

/** A host stage as the GPU sees it: a record is placed and goes out, and another comes back. */
export interface HostExchange {
  job: Omit<HostJob, 'records'>;
  /** The most words of a record, in either direction. */
  size: number;
  steps: Record<'placer' | 'exporter' | 'importer', Step>;
}

export function hostExchange({ stage, spans, results }: Step, { layout }: Plan): HostExchange {
  const only = (names: string[]): Spans =>
    Object.fromEntries(names.flatMap((name) => (spans[name] ? [[name, spans[name]]] : [])));
  const read = only(Object.keys(stage.reads ?? {}));
  const [sent, returned, { places, size }] = [read, only(results), { ...read, ...spans }].map(recordOf);
  const sized = Object.values(stage.reads ?? {})[0]?.isSized ? sent.spans[0] : { place: UNUSED, size: 0 };
  const placed = { notes: layout.words, sized: sized.place };
  const placer = ownStep({
    kernel: 'placeRecords',
    costs: 'exchange',
    integers: { ...placed, recordQuads: (sent.size - sized.size) / 4 },
    workgroup: { size: RECORD_RUNS, frames: RECORD_RUNS },
    // Each invocation waits four times for each frame of its run.
    traffic: { values: 5, chain: (4 * CARD.invocationsAtOnce) / RECORD_RUNS },
  });
  return {
    job: {
      ...{ kernel: stage.kernel, numbers: numbersOf(stage), data: stage.data, places, size },
      ...{ inputSize: sent.size, sizedPart: sized.size },
      results: results.map((name) => ({ place: places[name], size: spans[name].size })),
    },
    size: Math.max(sent.size, returned.size),
    steps: { placer, exporter: exportStep(sent, placed), importer: importStep(returned) },
  };
}
