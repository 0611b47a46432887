import type { Costs } from '../backend.js';
import { addStageTime } from '../tally.js';

const MAX_PASSES = 1024;
export const TIMESTAMPS_BYTES = 16 * MAX_PASSES;

/** Gives each compute pass a pair of timestamps, and adds them up by stage. */
export class StageTimer {
  private readonly querySet: GPUQuerySet;
  private stages: string[] = [];

  constructor(device: GPUDevice) {
    this.querySet = device.createQuerySet({ type: 'timestamp', count: 2 * MAX_PASSES });
  }

  get passes(): number {
    return this.stages.length;
  }

  get isFull(): boolean {
    return this.passes === MAX_PASSES;
  }

  next(stage: string): GPUComputePassTimestampWrites {
    const index = 2 * (this.stages.push(stage) - 1);
    return { querySet: this.querySet, beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 };
  }

  resolve(encoder: GPUCommandEncoder, target: GPUBuffer): void {
    encoder.resolveQuerySet(this.querySet, 0, 2 * this.passes, target, 0);
  }

  /** A device's clock may be reset between two timestamps. Such a pair says nothing. */
  addTo(costs: Costs, nanoseconds: BigUint64Array): void {
    this.stages.forEach((stage, i) =>
      addStageTime(costs, stage, Math.max(0, Number(nanoseconds[2 * i + 1] - nanoseconds[2 * i])) / 1e9),
    );
    this.reset();
  }

  reset(): void {
    this.stages = [];
  }

  destroy(): void {
    this.querySet.destroy();
  }
}
