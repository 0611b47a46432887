import type { Span } from '../engine/layout.js';
import { numbersOf, type Plan, type Spans, type Step } from '../engine/plan.js';
import { OUTCOME_WORDS } from '../engine/regions.js';
import type { Places, Stage } from '../engine/stage.js';
import type { HostJob } from '../workers/host-job.js';
import { SPAN_FIELDS } from './buffers.js';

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

export const exportStep = ({ spans, size }: FrameRecord): Step =>
  copyStep('engine/export-regions', 'exchange', spans, { recordQuads: size / 4 });

export const importStep = ({ spans, size }: FrameRecord): Step =>
  copyStep('engine/import-regions', 'exchange', spans, { recordQuads: size / 4 });

export const packStep = ({ rounds, layout }: Plan): Step =>
  copyStep('engine/pack', 'pack', rounds[1].carried, { notes: layout.words });

export function routeStep({ outcome, layout }: Plan): Step {
  const accesses = 2 * OUTCOME_WORDS + 8;
  return ownStep({
    kernel: 'engine/route',
    costs: 'check',
    integers: { outcome, notes: layout.words, attempts: 0, firstOrigin: 0, nextQueue: 0, poolAt: 0, poolSlots: 0 },
    traffic: { values: accesses, chain: accesses },
  });
}

export function sumStep({ spans: [{ place, size }] }: FrameRecord, runFrames: number): Step {
  return ownStep({
    kernel: 'engine/sum-frames',
    costs: 'construct',
    integers: { summed: place, recordQuads: size / 4, runFrames },
    traffic: { values: size, chain: runFrames },
  });
}

/** A host stage as the GPU sees it: a record goes out, and another comes back. */
export interface HostExchange {
  sent: FrameRecord;
  returned: FrameRecord;
  job: Omit<HostJob, 'records'>;
}

export function hostExchange({ stage, spans, results }: Step): HostExchange {
  const only = (names: string[]): Spans =>
    Object.fromEntries(names.flatMap((name) => (spans[name] ? [[name, spans[name]]] : [])));
  const read = only(Object.keys(stage.reads ?? {}));
  const [sent, { places, size }] = [recordOf(read), recordOf({ ...read, ...spans })];
  return {
    sent,
    returned: recordOf(only(results)),
    job: {
      ...{ kernel: stage.kernel, numbers: numbersOf(stage), data: stage.data, places, size, inputSize: sent.size },
      results: results.map((name) => ({ place: places[name], size: spans[name].size })),
    },
  };
}
