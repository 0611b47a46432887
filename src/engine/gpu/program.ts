// A plan as the GPU's kernels, with those of shaders/engine/ that move frames about.

import { numbersOf, type Plan, type Span, type Spans, type Step, Tables } from '../plan/plan.js';
import { OUTCOME_WORDS } from '../plan/regions.js';
import { type LayoutName, type Places, type Stage, type Traffic, UNUSED } from '../plan/stage.js';
import type { HostJob } from '../threads/host-job.js';
import { RECORD_RUNS, SPAN_FIELDS } from './buffers.js';
import { Kernel, type Params } from './kernel.js';
import { ENTRY_POINTS } from './shader-source.js';
import { CARD, type Tuning, tuningFor } from './tuning.js';

/** Some regions of a frame, one after another. */
interface FrameRecord {
  places: Places;
  size: number;
  spans: Span[];
}

function recordOf(spans: Spans): FrameRecord {
  let size = 0;
  const places = Object.entries(spans).map(([name, span]) => [name, (size += span.size) - span.size]);
  return { places: Object.fromEntries(places), size, spans: Object.values(spans) };
}

/** A host stage as the GPU sees it: a record is placed and goes out, and another comes back. */
export interface HostVisit {
  job: Omit<HostJob, 'records'>;
  carriers: [placer: Kernel, exporter: Kernel, importer: Kernel];
}

export type Action = Kernel | HostVisit;

/** The latest round, from 0, that a pool may start with. */
const LAST_POOLED_ROUND = 5;

const hasTeam = ({ kernel, onHost }: Stage): boolean => Boolean(onHost || ENTRY_POINTS.get(kernel)?.hasTeam);

const needsLanes = ({ stage, spans }: Step): boolean =>
  stage.team === 'late' ||
  (!hasTeam(stage) && !stage.workgroup && Object.values(spans).some((span) => span?.kind === 'values'));

export class Program {
  readonly tuning: Tuning;
  readonly tables = new Tables();
  readonly inputs: FrameRecord;
  readonly outputs: FrameRecord;
  /** Whether every frame comes from the host or goes to it. */
  readonly hasTransfers: boolean;
  readonly source: Action[];
  readonly rounds: Action[][];
  readonly finish: Action[];
  readonly admit?: Kernel;
  readonly route?: Kernel;
  /** By the rounds that a pool may start with: the kernel that moves frames there. */
  readonly packs = new Map<number, Kernel>();
  readonly importer?: Kernel;
  /** It exports the outputs, or with `summedFrames` their sums. */
  readonly exporter?: Kernel;
  /** Each with the first round that has it. */
  readonly kernels = new Map<Kernel, number>();
  /** The most words of a host stage's record, in either direction. 0 without such a stage. */
  hostWords = 0;

  constructor(
    readonly plan: Plan,
    layout: LayoutName,
    readonly summedFrames?: number,
  ) {
    const steps = [plan.source, ...plan.rounds.map((round) => round.steps), plan.finish.steps].flat();
    this.tuning = tuningFor(layout, plan.shape, steps.some(needsLanes));
    const [inputs, outputs] = [(this.inputs = recordOf(plan.inputs)), (this.outputs = recordOf(plan.outputs))];
    this.hasTransfers = inputs.size + outputs.size > 0;

    const made = [new Map<Step, Action>(), new Map<Step, Action>()];
    const actionsOf = (steps: Step[], round = 0): Action[] =>
      steps.map((step) => {
        const known = made[Number(this.usesTeams(step.stage, round))];
        if (!known.has(step)) known.set(step, step.stage.onHost ? this.visit(step, round) : this.kernel(step, round));
        return known.get(step)!;
      });
    this.source = actionsOf(plan.source);
    this.rounds = plan.rounds.map(({ steps }, round) => actionsOf(steps, round));
    this.finish = actionsOf(plan.finish.steps);

    const placed = { outcome: plan.outcome, notes: plan.layout.words };
    if (plan.rounds.length > 0) {
      const accesses = 2 * OUTCOME_WORDS + 8;
      const routing = { round: 0, attempts: 0, nextQueue: 0, poolQueue: 0, poolAt: 0, poolSlots: 0 };
      const integers = { ...placed, ...routing, firstAttempts: plan.rounds[0].attempts };
      this.admit = this.own('admit', 'check', { ...placed, firstOrigin: 0 }, { values: OUTCOME_WORDS, chain: 1 });
      this.route = this.own('route', 'check', integers, { values: accesses, chain: accesses });
    }
    // Packing has only the few frames that a round left, as late rounds do.
    for (const round of this.hasTransfers ? [] : [...plan.rounds.keys()].slice(1, LAST_POOLED_ROUND + 1))
      this.packs.set(round, this.copier('pack', plan.rounds[round].carried, Number.MAX_VALUE, { notes: placed.notes }));
    if (inputs.size > 0) this.importer = this.copier('importRegions', inputs.spans, 0);
    if (summedFrames) {
      const integers = { summed: outputs.spans[0].place, recordQuads: outputs.size / 4, runFrames: summedFrames };
      this.exporter = this.own('sumFrames', 'construct', integers, { values: outputs.size, chain: summedFrames });
    } else if (outputs.size > 0)
      this.exporter = this.copier('exportRegions', outputs.spans, 0, { notes: UNUSED, sized: UNUSED });
  }

  /** The kernels of the rounds from `first` up to `end`, in order. The source's count as the first round's. */
  kernelsOf(first: number, end = Infinity): Kernel[] {
    const actions = [...(first === 0 ? this.source : []), ...this.rounds.slice(first, end).flat()];
    return actions.flatMap((action) => (action instanceof Kernel ? action : action.carriers));
  }

  /** For a host stage, whether its carriers do. */
  private usesTeams(stage: Stage, round: number): boolean {
    const [{ team = hasTeam(stage) }, { teamsFrom }] = [stage, this.tuning];
    if (team === 'early') return teamsFrom < Infinity;
    if (team === 'late') return teamsFrom === 0 || round > teamsFrom;
    return team === 'always' || (team && round >= teamsFrom);
  }

  private kernel(step: Pick<Step, 'stage'> & Partial<Step>, round = 0): Kernel {
    const whole = { spans: {}, places: {}, results: [], tables: {}, ...step };
    const kernel = new Kernel(whole, this.plan, this.tables, this.tuning, this.usesTeams(step.stage, round));
    this.kernels.set(kernel, round);
    return kernel;
  }

  private own(
    kernel: string,
    costs: string,
    integers: Params,
    traffic: Traffic,
    workgroup?: Kernel['workgroup'],
  ): Kernel {
    return this.kernel({ stage: { kernel, costs, integers, traffic, workgroup } });
  }

  /** A kernel that copies some regions of each frame, to a pool or to or from a record. */
  private copier(kernel: string, spans: Span[], round: number, more?: Params): Kernel {
    const fields = spans.flatMap(({ kind, place, size }) =>
      SPAN_FIELDS.map((field) => ({ isWords: Number(kind === 'words'), place, size })[field]),
    );
    const size = spans.reduce((sum, span) => sum + span.size, 0);
    const [costs, integers] = kernel === 'pack' ? ['pack', more] : ['exchange', { recordQuads: size / 4, ...more }];
    const traffic = { values: 2 * size, chain: size / 2, serial: 2 * spans.length };
    const stage = { kernel, costs, integers, traffic, team: true };
    return this.kernel({ stage, tables: { spans: Uint32Array.from(fields) } }, round);
  }

  private visit({ stage, spans, results }: Step, round: number): HostVisit {
    const only = (names: string[]): Spans =>
      Object.fromEntries(names.flatMap((name) => (spans[name] ? [[name, spans[name]]] : [])));
    const read = only(Object.keys(stage.reads ?? {}));
    const [sent, returned, { places, size }] = [read, only(results), { ...read, ...spans }].map(recordOf);
    const sized = Object.values(stage.reads ?? {})[0]?.isSized ? sent.spans[0] : { place: UNUSED, size: 0 };
    const placed = { notes: this.plan.layout.words, sized: sized.place };
    const placing = { ...placed, recordQuads: (sent.size - sized.size) / 4 };
    // Each invocation of the placer waits four times for each frame of its run.
    const traffic = { values: 5, chain: (4 * CARD.invocationsAtOnce) / RECORD_RUNS };
    this.hostWords = Math.max(this.hostWords, sent.size, returned.size);
    return {
      job: {
        ...{ kernel: stage.kernel, numbers: numbersOf(stage), data: stage.data, places, size },
        ...{ inputSize: sent.size, sizedPart: sized.size },
        results: results.map((name) => ({ place: places[name], size: spans[name].size })),
      },
      carriers: [
        this.own('placeRecords', 'exchange', placing, traffic, { size: RECORD_RUNS, frames: RECORD_RUNS }),
        this.copier('exportRegions', sent.spans, round, placed),
        this.copier('importRegions', returned.spans, round),
      ],
    };
  }
}
