import { stepsOf, Tables, type Plan, type Step } from '../plan/plan.js';
import type { LayoutName, Stage } from '../plan/stage.js';
import { Kernel } from './kernel.js';
import {
  admitStep,
  exportStep,
  hostExchange,
  importStep,
  packStep,
  recordOf,
  routeStep,
  sumStep,
  type FrameRecord,
  type HostExchange,
} from './own-steps.js';
import { ENTRY_POINTS } from './shader-source.js';
import { tuningFor, type Tuning } from './tuning.js';

/** A host stage, and the kernels that carry its frames there and back. */
export type HostAction = HostExchange & Record<keyof HostExchange['steps'], Kernel>;

export type Action = Kernel | HostAction;

/** The latest round, from 0, that a pool may start with. */
const LAST_POOLED_ROUND = 5;

function usesTeams(stage: Stage, round: number, { teamsFrom }: Tuning): boolean {
  const { team = ENTRY_POINTS.get(stage.kernel)?.hasTeam } = stage;
  if (team === 'early') return teamsFrom < Infinity;
  return team === 'always' || (team === true && round >= teamsFrom);
}

/** A plan as the GPU's kernels. */
export class Program {
  readonly tuning: Tuning;
  readonly tables: Tables;
  readonly inputs: FrameRecord;
  readonly outputs: FrameRecord;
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
  readonly kernels: Kernel[] = [];
  /** The kernels that need work memory, each with its first round. */
  readonly working: { kernel: Kernel; round: number }[] = [];
  readonly hostExchanges: HostExchange[];

  constructor(
    readonly plan: Plan,
    layout: LayoutName,
    readonly summedFrames?: number,
  ) {
    const tuning = (this.tuning = tuningFor(layout, plan.shape));
    const inputs = (this.inputs = recordOf(plan.inputs));
    const outputs = (this.outputs = recordOf(plan.outputs));
    const hosted = new Map(
      stepsOf(plan).flatMap((step) => (step.stage.onHost ? [[step, hostExchange(step, plan)]] : [])),
    );
    this.hostExchanges = [...hosted.values()];
    const own = {
      admit: plan.rounds.length > 0 && admitStep(plan),
      route: plan.rounds.length > 0 && routeStep(plan),
      importer: inputs.size > 0 && importStep(inputs),
      exporter: outputs.size > 0 && (summedFrames ? sumStep(outputs, summedFrames) : exportStep(outputs)),
    };
    const pooledRounds = this.hasTransfers ? [] : [...plan.rounds.keys()].slice(1, LAST_POOLED_ROUND + 1);
    const packs = new Map(pooledRounds.map((round) => [round, packStep(plan, round)]));
    const tables = (this.tables = new Tables([
      ...stepsOf(plan),
      ...this.hostExchanges.flatMap(({ steps }) => Object.values(steps)),
      ...Object.values(own).filter((step) => step !== false),
      ...packs.values(),
    ]));

    const made = [new Map<Step, Kernel>(), new Map<Step, Kernel>()];
    const kernelOf = (step: Step, round: number): Kernel => {
      const isTeam = usesTeams(step.stage, round, tuning);
      const known = made[Number(isTeam)];
      if (!known.has(step)) {
        const kernel = new Kernel(step, plan, tables, tuning, isTeam);
        known.set(step, kernel);
        this.kernels.push(kernel);
        if (step.stage.work) this.working.push({ kernel, round });
      }
      return known.get(step)!;
    };
    const actionsOf = (steps: Step[], round: number): Action[] =>
      steps.map((step) => {
        const host = hosted.get(step);
        if (!host) return kernelOf(step, round);
        const carriers = Object.entries(host.steps).map(([name, carrier]) => [name, kernelOf(carrier, round)]);
        return { ...host, ...Object.fromEntries(carriers) };
      });
    this.source = actionsOf(plan.source, 0);
    this.rounds = plan.rounds.map(({ steps }, round) => actionsOf(steps, round));
    this.finish = actionsOf(plan.finish.steps, 0);
    // Packing has only the few frames that a round left, as late rounds do.
    for (const [round, step] of packs) this.packs.set(round, kernelOf(step, Number.MAX_VALUE));
    for (const name of ['admit', 'route', 'importer', 'exporter'] as const)
      if (own[name]) this[name] = kernelOf(own[name], 0);
  }

  /** Whether every frame comes from the host or goes to it. */
  get hasTransfers(): boolean {
    return this.inputs.size + this.outputs.size > 0;
  }

  /** The kernels of the rounds from `first` up to `end`, in order. The source's count as the first round's. */
  kernelsOf(first: number, end = Infinity): Kernel[] {
    const actions = [...(first === 0 ? this.source : []), ...this.rounds.slice(first, end).flat()];
    return actions.flatMap((action) =>
      action instanceof Kernel ? action : [action.placer, action.exporter, action.importer],
    );
  }
}
