import type { PolarCode } from './polar-code.js';

/** Bits are packed 32 to a word. */
export const WORD_BITS = 32;

/**
 * A shorter code is decoded as the first N bits of a 32-bit code whose other bits are frozen and known to be 0.
 * That changes no message, and spares every kernel its smallest cases.
 */
export function paddedLength(n: number): number {
  return Math.max(n, WORD_BITS);
}

/** Where a frame keeps its values, in units of the padded length. The kernels' sources repeat these numbers. */
export const Region = {
  /** L₀, in code order. */
  intrinsic: 0,
  /** Two units: one L node and one left child's R a level. Between iterations, the FFT's real and imaginary parts. */
  scratch: 1,
  /** R₀, in code order. */
  extrinsic: 3,
  /** y, in time order. */
  samples: 4,
  /** A noise level or ẑ² for each symbol, in time order. */
  noise: 5,
  /** The R of right children, which must last from one iteration to the next. */
  persistent: 6,
} as const;

export const Step = {
  /** L of the left child: La ∗ (Lb·R right). */
  left: 0,
  /** L of the right child: (La ∗ R left)·Lb. */
  right: 1,
  /** R of the node from its children's, and its bits from theirs. */
  up: 2,
  /** A subtree without frozen bits: its bits are the signs of L. */
  free: 3,
  /** A subtree that the GPU decodes in one go, with some frozen leaves. */
  block: 4,
  /** A subtree of frozen bits. Only a list decoder visits these, for its path metrics. */
  frozen: 5,
} as const;

/** Stand in for the address of an R that is constant. */
export const NEUTRAL_OPERAND = -1;
export const CERTAIN_OPERAND = -2;

/** The last field is unused: it keeps steps aligned. */
export const STEP_FIELDS = 8;

interface StepFields {
  kind: number;
  /** Half the node's size for `left`, `right` and `up`; otherwise its size. */
  size: number;
  /** The address of the node's L. */
  source: number;
  target?: number;
  /** The address of the left child's R. For a block, neutral if its kept messages are not there yet. */
  left?: number;
  /** The address of the right child's R. For a block, of its kept messages. */
  right?: number;
  /** The node's first leaf. */
  position: number;
}

export interface ScheduleOptions {
  /** End the descent at subtrees of this many leaves. */
  blockSize?: number;
  /** No right child has spoken yet. */
  firstIteration?: boolean;
  /** Visit frozen subtrees and every single free leaf. */
  list?: boolean;
}

export interface Schedule {
  /** {@link STEP_FIELDS} numbers a step. */
  steps: Int32Array;
  /** How many values of {@link Region.persistent} the steps use. */
  persistentValues: number;
}

/** One pass over the code's tree as a flat list of vector operations, without the subtrees that need no descent. */
export function buildSchedule(code: PolarCode, { blockSize = 0, firstIteration, list }: ScheduleOptions): Schedule {
  const length = paddedLength(code.n);
  const isFree = new Uint8Array(length);
  for (const bit of code.informationSet) isFree[bit] = 1;
  const freeBefore = new Uint32Array(length + 1);
  isFree.forEach((free, bit) => (freeBefore[bit + 1] = freeBefore[bit] + free));

  const steps: number[] = [];
  let persistentValues = 0;

  function emit({ kind, size, source, target = 0, left = 0, right = 0, position }: StepFields): void {
    steps.push(kind, size, source, target, left, right, position, 0);
  }

  function keep(values: number): number {
    persistentValues += values;
    return Region.persistent * length + persistentValues - values;
  }

  function constantOperand(position: number, size: number): number | undefined {
    const free = freeBefore[position + size] - freeBefore[position];
    if (free === 0) return CERTAIN_OPERAND;
    return free === size && (!list || size === 1) ? NEUTRAL_OPERAND : undefined;
  }

  const levelAddress = (size: number): number => 2 * length - 2 * size;

  /** `target` is where the node's R goes, or the constant that it is. */
  function visit(position: number, size: number, target: number): void {
    const source = levelAddress(size);
    if (target < 0) return emit({ kind: target === NEUTRAL_OPERAND ? Step.free : Step.frozen, size, source, position });
    if (size <= blockSize) {
      const left = firstIteration ? NEUTRAL_OPERAND : 0;
      // Half of the values of each level from size 2 up belong to right children.
      const right = keep((blockSize / 2) * (Math.log2(blockSize) - 1));
      return emit({ kind: Step.block, size, source, target, left, right, position });
    }
    const half = size / 2;
    const left = constantOperand(position, half) ?? length + levelAddress(half);
    const right = constantOperand(position + half, half) ?? keep(half);
    const down = { size: half, source, target: levelAddress(half), position };
    if (list || left !== CERTAIN_OPERAND) {
      // The paper starts every R at 1, even above frozen bits; only the leaves themselves are known from the start.
      emit({ ...down, kind: Step.left, right: firstIteration && half > 1 ? NEUTRAL_OPERAND : right });
      visit(position, half, left);
    }
    if (list || right !== CERTAIN_OPERAND) {
      emit({ ...down, kind: Step.right, left });
      visit(position + half, half, right);
    }
    emit({ kind: Step.up, size: half, source, target, left, right, position });
  }

  visit(0, length, Region.extrinsic * length);
  return { steps: Int32Array.from(steps), persistentValues };
}
