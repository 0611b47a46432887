import type { SimulateJob } from '../backend/backend.js';
import { DECODERS, tracksNoise } from '../backend/decoders.js';
import { buildSchedule, paddedLength, Step, STEP_FIELDS, WORD_BITS } from '../code/schedule.js';

/** The f32 values that one pass over a schedule loads and stores. A block is charged for all of its kept messages. */
function passValues(steps: Int32Array, isScan: boolean): number {
  let values = 0;
  for (let at = 0; at < steps.length; at += STEP_FIELDS) {
    const [kind, size, , , left] = steps.subarray(at);
    if (kind === Step.left || kind === Step.right) values += size * (isScan ? 4 : 3);
    else if (kind === Step.up) values += isScan ? size * 6 : 0;
    else values += size * (kind === Step.block && isScan ? (left < 0 ? 4 : 6) : 1);
  }
  return values;
}

/**
 * Bytes that the kernels load from and store to a frame's values, counted from the schedule and the kernels' loops.
 * Caches will serve some of them. Tables and packed bits, which are small, and the QP are left out. Null for list
 * decoders, whose traffic depends on the data.
 */
export function stateBytesPerFrame({ code, channel, decoder }: SimulateJob, meanIterations: number): number | null {
  const { walk, estimator } = DECODERS[decoder.name];
  if (walk === 'list') return null;
  const isScan = walk === 'scan';
  const length = paddedLength(code.n);
  const pass = (firstIteration: boolean): number =>
    passValues(buildSchedule(code, { blockSize: WORD_BITS, firstIteration }).steps, isScan);
  const draw = length * (1 + Number(tracksNoise(decoder.name)) + (channel.profile === 'stationary' ? 0 : 2));
  const checks = isScan ? 2 * length * (decoder.earlyStop ? meanIterations : 1) : 0;
  // Two transforms of 2N a level, and about 30N around them; or 22N for the HMM's two passes.
  const window = length * (4 * Math.log2(length / 4) + 30) * (meanIterations - 1);
  const estimates = estimator === 'hmm' ? 22 * length * meanIterations : tracksNoise(decoder.name) ? window : 0;
  return 4 * (draw + pass(true) + pass(false) * (meanIterations - 1) + checks + estimates);
}
