import pLimit from 'p-limit';
import type {
  Backend,
  BackendInfo,
  Costs,
  DecodedFrames,
  DecodeJob,
  EstimateOn,
  SendJob,
  SentFrames,
  SimulateJob,
  Tally,
  TrialJob,
} from '../backend/backend.js';
import { uncoded } from '../backend/code-tables.js';
import type { DecoderSettings } from '../backend/decoders.js';
import { copyOutcomes, emptyDecodedFrames, emptySentFrames } from '../backend/frames.js';
import { emptyCosts, Outcome, tallyOutcomes } from '../backend/tally.js';
import { llrScale, stationaryChannel, type Channel } from '../channel/channel.js';
import type { PolarCode } from '../code/polar-code.js';
import type { WorkerPool } from '../cpu/worker-pool.js';
import { DeviceLostError } from '../errors.js';
import { Recent } from '../recent.js';
import { describeAdapter, tuningFor } from './adapter.js';
import { Batch, decoderKernels } from './batch.js';
import type { KernelName } from './kernels.js';
import { Pipelines } from './pipelines.js';
import { Plan } from './plan.js';
import { downloadDecoded, downloadSent, uploadBits, uploadValues } from './transfers.js';
import { OutOfMemoryError, Workspace } from './workspace.js';

/** While the host solves one batch's QPs or waits for its count, the GPU has two others. */
const BATCHES_IN_FLIGHT = 3;
/** Windows resets a GPU after about 2 s in one submission. */
const LONGEST_WAIT_SECONDS = 0.5;
const LOSS_NOTICE_MS = 200;
/** A plan is small, and one that is dropped must learn its batch size again. */
const PLANS_KEPT = 16;

export interface GpuOptions {
  estimateOn: EstimateOn;
  /** Whether closing destroys the device. */
  ownsDevice: boolean;
}

interface Work {
  plan: Plan;
  frames: number;
  kernels: KernelName[];
  /** Padded lengths a frame that the job itself passes through the exchange buffer. */
  exchangeLengths: number;
  costs?: Costs;
  /** Batches of a fixed size, for a sum whose rounding must not depend on timing. */
  unpaced?: boolean;
}

/** The WebGPU back end. It cuts each job into batches that fit the device's limits and its speed. */
export class GpuBackend implements Backend {
  readonly info: BackendInfo;
  readonly concurrency = BATCHES_IN_FLIGHT;
  private readonly plans = new Recent<Plan>(PLANS_KEPT);
  private readonly limit = pLimit(BATCHES_IN_FLIGHT);
  private readonly workspaces: Workspace[];
  private readonly idle: Workspace[];
  private readonly lost: Promise<DeviceLostError>;
  /** Halved each time that an allocation fails. */
  private affordableBytes = Infinity;
  private closed = false;

  /** It takes over the pool, which solves the host's QPs. */
  constructor(
    private readonly device: GPUDevice,
    private readonly pool: WorkerPool,
    private readonly options: GpuOptions,
  ) {
    this.info = describeAdapter(device.adapterInfo);
    const pipelines = new Pipelines(device);
    this.workspaces = Array.from({ length: BATCHES_IN_FLIGHT }, () => new Workspace(device, pipelines));
    this.idle = [...this.workspaces];
    this.lost = device.lost.then(
      ({ reason, message }) => new DeviceLostError(`the GPU device was lost (${message || reason})`),
    );
  }

  async simulate(job: SimulateJob): Promise<Tally> {
    const plan = this.planFor(job.code, job.channel, job.decoder);
    const drawing: KernelName[] = ['drawMessage', 'encode', ...plan.channelKernels];
    const kernels = [...drawing, ...decoderKernels(plan, job.decoder)];
    const costs = job.measureCosts ? emptyCosts() : undefined;
    const outcomes = new Uint32Array(job.frames * Outcome.count);
    await this.inBatches({ plan, frames: job.frames, kernels, exchangeLengths: 0, costs }, async (batch) => {
      batch.selectFrames(job);
      batch.set({ assumedNoise: job.assumedNoise, llrScale: llrScale(job.channel.channel, job.assumedNoise) });
      batch.run(drawing);
      await batch.decode(job.decoder);
      await batch.readOutcomes(outcomes);
    });
    return { ...tallyOutcomes(outcomes, job), ...(costs && { costs }) };
  }

  async send(job: SendJob): Promise<SentFrames> {
    const plan = this.planFor(job.code, job.channel);
    const encoding: KernelName[] = job.codewords ? [] : job.messages ? ['encode'] : ['drawMessage', 'encode'];
    const sending = [...encoding, ...plan.channelKernels];
    const sent = emptySentFrames(job);
    await this.inBatches(
      { plan, frames: job.frames, kernels: [...sending, 'exportRegion'], exchangeLengths: 1 },
      (batch) => {
        batch.selectFrames(job);
        uploadBits(batch, job);
        batch.run(sending);
        return downloadSent(batch, job, sent);
      },
    );
    return sent;
  }

  async decode(job: DecodeJob): Promise<DecodedFrames> {
    const plan = this.planFor(job.code, stationaryChannel(job.channel, 0), job.decoder);
    const kernels: KernelName[] = ['importSamples', ...decoderKernels(plan, job.decoder)];
    if (job.soft) kernels.push('exportSoft');
    if (job.track) kernels.push('exportRegion');
    const decoded = emptyDecodedFrames(job);
    const frames = decoded.passed.length;
    const outcomes = new Uint32Array(frames * Outcome.count);
    await this.inBatches(
      { plan, frames, kernels, exchangeLengths: job.soft || job.trueNoise ? 2 : 1 },
      async (batch) => {
        batch.set({
          assumedNoise: job.assumedNoise,
          llrScale: job.input === 'llr' ? 1 : llrScale(job.channel, job.assumedNoise),
        });
        uploadValues(batch, job.values, 0);
        if (job.trueNoise) uploadValues(batch, job.trueNoise, 1);
        batch.run(['importSamples']);
        await batch.decode(job.decoder);
        await downloadDecoded(batch, job, decoded);
        await batch.readOutcomes(outcomes);
      },
    );
    copyOutcomes(outcomes, decoded);
    return decoded;
  }

  async sumBitErrors(job: TrialJob): Promise<Float64Array> {
    const plan = this.planFor(uncoded(job.n), job.channel);
    const trial: KernelName[] = [...plan.channelKernels, 'polarize'];
    const sums = new Float64Array(job.n);
    const work: Work = {
      plan,
      frames: job.frames,
      kernels: [...trial, 'sumBitErrors'],
      exchangeLengths: 1,
      unpaced: true,
    };
    await this.inBatches(work, (batch) => {
      batch.selectFrames(job);
      batch.workspace.clear('words', batch.frames * plan.frameWords);
      batch.run(trial, { genie: true, keepSamples: false });
      batch.run(['sumBitErrors'], {}, undefined, plan.length / 4);
      return batch.workspace.read('exchange', job.n, (bytes) =>
        new Float32Array(bytes).forEach((sum, bit) => (sums[bit] += sum)),
      );
    });
    return sums;
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const workspace of this.workspaces) workspace.destroy();
    if (this.options.ownsDevice) this.device.destroy();
    await this.pool.close();
  }

  private planFor(code: PolarCode, channel: Channel, decoder?: DecoderSettings): Plan {
    const { estimateOn } = this.options;
    const tuning = tuningFor(this.info.software);
    return this.plans.get(
      [code, channel, decoder],
      () => new Plan(code, channel, decoder, estimateOn, tuning, this.device.limits),
    );
  }

  private inBatches(work: Work, process: (batch: Batch) => Promise<void>): Promise<void> {
    return this.limit(async () => {
      const workspace = this.idle.pop()!;
      try {
        for (let first = 0; first < work.frames;) {
          const frames = await this.fitBatch(workspace, work, work.frames - first);
          await process(new Batch(workspace, work.plan, first, frames, this.pool, work.costs));
          pace(work.plan, frames, workspace.longestWait);
          first += frames;
        }
      } catch (error) {
        throw await this.explain(error);
      } finally {
        if (this.closed) workspace.destroy();
        this.idle.push(workspace);
      }
    });
  }

  /** Prepares the workspace for as many of the remaining frames as it can take, in batches of even size. */
  private async fitBatch(workspace: Workspace, work: Work, remaining: number): Promise<number> {
    const { plan } = work;
    const frameBytes = 16 * Number(plan.params.frameQuads);
    for (;;) {
      if (this.closed) throw new Error('the back end is closed');
      const affordable = Math.max(1, Math.floor(this.affordableBytes / frameBytes));
      const most = Math.min(plan.capacity, affordable, work.unpaced ? Infinity : plan.pacedFrames);
      const frames = Math.ceil(remaining / Math.ceil(remaining / most));
      // Room for the next power of two, so that batches that grow by little need no new buffers.
      const room = Math.min(plan.capacity, affordable, 2 ** Math.ceil(Math.log2(frames)));
      try {
        await workspace.prepare(plan, work.kernels, plan.bufferSizes(room, work.exchangeLengths), work.costs);
        return frames;
      } catch (error) {
        if (!(error instanceof OutOfMemoryError) || room === 1) throw error;
        this.affordableBytes = Math.min(this.affordableBytes, (room * frameBytes) / 2);
      }
    }
  }

  /** A call can fail a moment before the device says that it is lost. */
  private async explain(error: unknown): Promise<unknown> {
    if (this.closed) return new Error('the back end is closed');
    return Promise.race([this.lost, new Promise((resolve) => setTimeout(resolve, LOSS_NOTICE_MS, error))]);
  }
}

function pace(plan: Plan, frames: number, longestWait: number): void {
  const allowed = Math.floor((frames * LONGEST_WAIT_SECONDS) / longestWait);
  if (longestWait > LONGEST_WAIT_SECONDS) plan.pacedFrames = Math.max(allowed, plan.variant.workgroupSize);
  else plan.pacedFrames = Math.max(plan.pacedFrames, Math.min(allowed, 4 * frames));
}
