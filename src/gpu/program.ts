import { stepsOf, type Plan, type Step } from '../engine/plan.js';
import type { LayoutName } from '../engine/stage.js';
import { Tables } from '../engine/tables.js';
import { Kernel } from './kernel.js';
import {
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
import { tuningFor, type Tuning } from './tuning.js';

/** A host stage, and the kernels that carry its frames there and back. */
export interface HostAction extends HostExchange {
  exporter: Kernel;
  importer: Kernel;
}

export type Action = Kernel | HostAction;

/** A plan as the GPU's kernels. */
export class Program {
  readonly tuning: Tuning;
  readonly tables: Tables;
  readonly inputs: FrameRecord;
  readonly outputs: FrameRecord;
  readonly source: Action[];
  readonly rounds: Action[][];
  readonly finish: Action[];
  readonly route?: Kernel;
  readonly pack?: Kernel;
  readonly importer?: Kernel;
  /** It exports the outputs, or with `summedFrames` their sums. */
  readonly exporter?: Kernel;
  readonly kernels: Kernel[] = [];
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
      stepsOf(plan).flatMap((step) => {
        if (!step.stage.onHost) return [];
        const exchange = hostExchange(step);
        return [[step, { exchange, out: exportStep(exchange.sent), back: importStep(exchange.returned) }]];
      }),
    );
    this.hostExchanges = [...hosted.values()].map(({ exchange }) => exchange);
    const own = {
      route: plan.rounds.length > 0 && routeStep(plan),
      pack: plan.rounds.length > 1 && !this.hasTransfers && packStep(plan),
      importer: inputs.size > 0 && importStep(inputs),
      exporter: outputs.size > 0 && (summedFrames ? sumStep(outputs, summedFrames) : exportStep(outputs)),
    };
    const carriers = [...hosted.values()].flatMap(({ out, back }) => [out, back]);
    const tables = (this.tables = new Tables([
      ...stepsOf(plan),
      ...carriers,
      ...Object.values(own).filter((step) => step !== false),
    ]));

    const made = [new Map<Step, Kernel>(), new Map<Step, Kernel>()];
    const kernelOf = (step: Step, round: number): Kernel => {
      const isTeam = step.stage.team === 'always' || (step.stage.team === true && round >= tuning.teamsFrom);
      const known = made[Number(isTeam)];
      if (!known.has(step)) {
        known.set(step, new Kernel(step, plan, tables, tuning, isTeam));
        this.kernels.push(known.get(step)!);
      }
      return known.get(step)!;
    };
    const actionsOf = (steps: Step[], round: number): Action[] =>
      steps.map((step) => {
        const host = hosted.get(step);
        if (!host) return kernelOf(step, round);
        return { ...host.exchange, exporter: kernelOf(host.out, round), importer: kernelOf(host.back, round) };
      });
    this.source = actionsOf(plan.source, 0);
    this.rounds = plan.rounds.map(({ steps }, round) => actionsOf(steps, round));
    this.finish = actionsOf(plan.finish.steps, 0);
    // Packing has only the few frames that a round left, as late rounds do.
    if (own.pack) this.pack = kernelOf(own.pack, Number.MAX_VALUE);
    for (const name of ['route', 'importer', 'exporter'] as const) if (own[name]) this[name] = kernelOf(own[name], 0);
  }

  /** Whether every frame comes from the host or goes to it. */
  get hasTransfers(): boolean {
    return this.inputs.size + this.outputs.size > 0;
  }
}
