import type { Costs, FrameSelection } from '../backend/backend.js';
import { wordsOfRootStep } from '../backend/code-tables.js';
import { tracksNoise, type DecoderSettings } from '../backend/decoders.js';
import { decoderRounds, type Round } from '../backend/rounds.js';
import { Outcome } from '../backend/tally.js';
import { highWord, lowWord } from '../channel/random.js';
import type { WorkerPool } from '../cpu/worker-pool.js';
import type { HostEstimates } from '../estimate/host-estimates.js';
import type { KernelName } from './kernels.js';
import type { Params } from './params.js';
import type { Plan } from './plan.js';
import type { Workspace } from './workspace.js';

const ESTIMATE_SOURCES: Round['estimateFrom'][] = ['nothing', 'samples', 'extrinsic', 'decision'];
const PASSES = {
  sc: { kernel: 'sc', schedule: 'scan' },
  'first-scan': { kernel: 'scan', schedule: 'firstScan' },
  scan: { kernel: 'scan', schedule: 'scan' },
  list: { kernel: 'listDecode', schedule: 'list' },
} as const;
/** Fewer QPs than this are not worth a second worker. */
const LEAST_FRAMES_PER_TASK = 32;

/** The frames that a dispatch works on: the batch's first `count`, or if `packed` those listed from `offset` on. */
type Active = { count: number; offset: number; packed: boolean };

/** The kernels that {@link Batch.decode} may run. */
export function decoderKernels(plan: Plan, decoder: DecoderSettings): KernelName[] {
  const passes = new Set(decoderRounds(decoder, plan.code.crc).map(({ pass }) => PASSES[pass].kernel));
  return [...passes, 'check', ...plan.estimateKernels, ...(plan.solvesOnHost ? ['importIntrinsic' as const] : [])];
}

/** Some frames of a job in a prepared workspace, from the first kernel to the last. */
export class Batch {
  private params: Params;
  private readonly everyFrame: Active;

  constructor(
    readonly workspace: Workspace,
    readonly plan: Plan,
    /** The batch's place in its job. */
    readonly first: number,
    readonly frames: number,
    private readonly pool: WorkerPool,
    private readonly costs?: Costs,
  ) {
    this.params = { ...plan.params, listWordsAt: frames * plan.frameWords };
    this.everyFrame = { count: frames, offset: 0, packed: false };
  }

  /** Sets parameters for all later kernels. */
  set(params: Params): void {
    this.params = { ...this.params, ...params };
  }

  selectFrames({ seed, first, stride }: FrameSelection): void {
    const frame = first + this.first * stride;
    this.set({
      seedLow: lowWord(seed),
      seedHigh: highWord(seed),
      firstLow: lowWord(frame),
      firstHigh: highWord(frame),
      stride,
    });
  }

  run(kernels: KernelName[], params: Params = {}, active = this.everyFrame, invocations = active.count): void {
    const workgroups = Math.ceil(invocations / this.plan.variant.workgroupSize);
    this.workspace.run(kernels, { ...this.params, ...active, ...params }, workgroups);
  }

  /** Runs the decoder's rounds from L₀. After each, only the number of unfinished frames comes back. */
  async decode(decoder: DecoderSettings): Promise<void> {
    const { workspace, plan } = this;
    const rounds = decoderRounds(decoder, plan.code.crc);
    let active = this.everyFrame;
    workspace.clear('outcomes', this.frames * Outcome.count);
    for (let round = 0; round < rounds.length && active.count > 0; round++) {
      const { estimateFrom, pass } = rounds[round];
      if (estimateFrom !== 'nothing') await this.estimate(estimateFrom, active);
      const { kernel, schedule } = PASSES[pass];
      const isChecked = decoder.earlyStop || round === rounds.length - 1;
      const skipped = isChecked || tracksNoise(decoder.name) ? 0 : wordsOfRootStep(plan.tables);
      const steps = { steps: plan.tables.start[schedule], stepsEnd: plan.tables.end[schedule] - skipped };
      if (pass === 'list') await this.runList(steps, active);
      else this.run([kernel], steps, active);

      // The two halves of the queue take turns.
      const survivorsAt = (round % 2) * this.frames;
      workspace.clear('queue', 1);
      if (isChecked) this.run(['check'], { round, survivorsAt }, active);
      const count = await this.countSurvivors();
      if (isChecked) active = { count, offset: survivorsAt, packed: true };
    }
  }

  /** Estimates the noise and sets L₀ from it. With `track`, the host's part returns its estimates instead. */
  async estimate(from: Round['estimateFrom'], active = this.everyFrame, track = false): Promise<HostEstimates[]> {
    const { workspace, plan } = this;
    this.run(plan.estimateKernels, { estimateFrom: ESTIMATE_SOURCES.indexOf(from) }, active);
    if (!plan.solvesOnHost) return [];
    const parts = await this.solveOnHost(active.count, track);
    let frame = 0;
    for (const { values, failures, seconds } of parts) {
      workspace.write('exchange', values, frame * plan.length);
      workspace.write('exchange', failures, active.count * plan.length + frame);
      frame += failures.length;
      if (this.costs) this.costs.hostSeconds += seconds;
    }
    if (this.costs) this.costs.hostEstimates += active.count;
    this.run(['importIntrinsic'], {}, active);
    return parts;
  }

  private async solveOnHost(count: number, track: boolean): Promise<HostEstimates[]> {
    const { code, channel, length, params } = this.plan;
    const share = Math.max(LEAST_FRAMES_PER_TASK, Math.ceil(count / this.pool.size));
    const settings = { n: code.n, channel: channel.channel, alpha: Number(params.alpha), track };
    return this.workspace.read('exchange', count * (3 * length + 1), (bytes) => {
      const exported = new Float32Array(bytes);
      const tasks = Array.from({ length: Math.ceil(count / share) }, (_, task) => {
        const [start, end] = [task * share, Math.min(count, (task + 1) * share)];
        const statistics = exported.slice(3 * length * start, 3 * length * end);
        const halfWindows = exported.slice(3 * length * count + start, 3 * length * count + end);
        return this.pool.run('estimateOnHost', { ...settings, statistics, halfWindows }, [statistics.buffer]);
      });
      return Promise.all(tasks);
    });
  }

  /** The list decoder takes a workgroup a frame, and as many frames at a time as its memory holds. */
  private async runList(steps: Params, active: Active): Promise<void> {
    const { listFrames } = this.plan;
    for (let done = 0; done < active.count; done += listFrames) {
      if (done > 0) await this.countSurvivors();
      const count = Math.min(listFrames, active.count - done);
      this.workspace.run(
        ['listDecode'],
        { ...this.params, ...steps, ...active, offset: active.offset + done, count },
        count,
      );
    }
  }

  /** Also the way to wait for the GPU, which keeps submissions from piling up. */
  private countSurvivors(): Promise<number> {
    return this.workspace.read('queue', 1, (bytes) => new Uint32Array(bytes)[0]);
  }

  readOutcomes(outcomes: Uint32Array): Promise<void> {
    const place = this.first * Outcome.count;
    return this.workspace.read('outcomes', this.frames * Outcome.count, (bytes) =>
      outcomes.set(new Uint32Array(bytes), place),
    );
  }
}
