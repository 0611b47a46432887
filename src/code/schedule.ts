import type { PolarCode } from './polar-code.js';
import { refusePrecoder } from './precoder.js';

/** Bits are packed 32 to a word. */
export const WORD_BITS = 32;

/**
 * A shorter code is decoded as the first N bits of a 32-bit code whose other bits are frozen and known to be 0.
 * That changes no message, and spares every kernel its smallest cases.
 */
export function paddedLength(n: number): number {
  return Math.max(n, WORD_BITS);
}

export const Step = {
  /** L of the left child: La ∗ (Lb·R right). */
  left: 0,
  /** L of the right child: (La ∗ R left)·Lb. */
  right: 1,
  /** R of the node from its children's, and its bits from theirs. */
  up: 2,
  /** A rate-1 node, which has no frozen leaves: its bits are the signs of L. */
  rateOne: 3,
  /** A subtree that a kernel decodes in one go, with some frozen leaves. */
  block: 4,
  /** What a kernel finds past the last step. */
  end: 5,
  /** An `up` that the GPU does in one pass with the `right` and the `left` that follow it. */
  across: 6,
  /** The two usual nodes of four leaves, for a schedule without blocks: only the last is free, or only the first frozen. */
  repetition: 7,
  singleParity: 8,
} as const;

/** By their frozen leaves. */
const FOUR_LEAVES: Record<string, number> = { '1110': Step.repetition, '1000': Step.singleParity };

/** Stand in for the address of an R that is constant. */
export const NEUTRAL_OPERAND = -1;
export const CERTAIN_OPERAND = -2;

/** Where each of {@link StepFields} stands. One place is unused: it keeps steps aligned. */
export const StepField = { kind: 0, size: 1, source: 2, target: 3, left: 4, right: 5, position: 6 } as const;
export const STEP_FIELDS = 8;

interface StepFields {
  kind: number;
  /** Half the node's size for `left`, `right` and `up`; otherwise its size. */
  size: number;
  /** The address of the node's L. */
  source: number;
  target?: number;
  /** The addresses of the children's R. A `right` step needs only the left, and has the second half of the node's own. */
  left?: number;
  right?: number;
  /** The node's first leaf. */
  position: number;
}

export interface ScheduleOptions {
  /** End the descent at subtrees of this many leaves. */
  blockSize?: number;
  /** No right child has spoken yet. */
  firstIteration?: boolean;
  /** Descend free subtrees too, to each single leaf. */
  everyLeaf?: boolean;
  /** Use `across` steps. */
  fuses?: boolean;
}

/** The fields of a code that shape its tree. Parity-check bits count as free. */
export type Tree = Pick<PolarCode, 'n' | 'informationSet' | 'parityChecks' | 'precoder'>;

export interface Schedule {
  /** {@link STEP_FIELDS} numbers a step. */
  steps: Int32Array;
  /** How many values of right children's R the steps keep. */
  keptValues: number;
}

/** Returns a function that gives the constant R of a rate-0 or rate-1 node, and nothing for a node that needs descent. */
export function constantOperands(
  code: Tree,
  everyLeaf?: boolean,
): (position: number, size: number) => number | undefined {
  const isFree = new Uint8Array(paddedLength(code.n));
  for (const bit of [...code.informationSet, ...(code.parityChecks ?? [])]) isFree[bit] = 1;
  const freeBefore = new Uint32Array(isFree.length + 1);
  isFree.forEach((free, bit) => (freeBefore[bit + 1] = freeBefore[bit] + free));
  return (position, size) => {
    const free = freeBefore[position + size] - freeBefore[position];
    if (free === 0) return CERTAIN_OPERAND;
    return free === size && (!everyLeaf || size === 1) ? NEUTRAL_OPERAND : undefined;
  };
}

/**
 * One pass over the code's tree as a flat list of vector operations, without the subtrees that need no descent.
 * Its addresses lie in the regions whose places are given: L₀, R₀, a length each for one L node and one left child's R
 * a level, and the R of right children.
 */
export function buildSchedule(
  code: Tree,
  { blockSize = 0, firstIteration, everyLeaf, fuses }: ScheduleOptions,
  { intrinsic = 0, extrinsic = 0, levels = 0, leftMessages = 0, kept = 0 }: Record<string, number> = {},
): Schedule {
  refusePrecoder(code);
  const length = paddedLength(code.n);
  const constantOperand = constantOperands(code, everyLeaf);
  const steps: number[] = [];
  let keptValues = 0;

  function emit(fields: StepFields): void {
    const at = steps.push(...Array<number>(STEP_FIELDS).fill(0)) - STEP_FIELDS;
    for (const [name, value] of Object.entries(fields)) steps[at + StepField[name as keyof StepFields]] = value;
  }

  function keep(values: number): number {
    keptValues += values;
    return kept + keptValues - values;
  }

  const levelAddress = (size: number): number => (size === length ? intrinsic : levels + length - 2 * size);

  /** `target` is where the node's R goes, or the constant that it is. */
  function visit(position: number, size: number, target: number): void {
    const source = levelAddress(size);
    if (target < 0) return emit({ kind: Step.rateOne, size, source, position });
    if (size <= blockSize) return emit({ kind: Step.block, size, source, target, position });
    const isFrozen = (leaf: number): number => Number(constantOperand(position + leaf, 1) === CERTAIN_OPERAND);
    const kind = size === 4 && !everyLeaf && FOUR_LEAVES[[0, 1, 2, 3].map(isFrozen).join('')];
    if (kind) return emit({ kind, size, source, target, position });
    const half = size / 2;
    const left = constantOperand(position, half) ?? leftMessages + length - size;
    const right = constantOperand(position + half, half) ?? keep(half);
    const down = { size: half, source, target: levelAddress(half), position };
    if (left !== CERTAIN_OPERAND) {
      // The paper starts every R at 1, even above frozen bits; only the leaves themselves are known from the start.
      emit({ ...down, kind: Step.left, right: firstIteration && half > 1 ? NEUTRAL_OPERAND : right });
      visit(position, half, left);
    }
    if (right !== CERTAIN_OPERAND) {
      emit({ ...down, kind: Step.right, left, right: target + half });
      visit(position + half, half, right);
    }
    emit({ kind: Step.up, size: half, source, target, left, right, position });
  }

  visit(0, length, extrinsic);
  const kindAt = (step: number): number => steps[step * STEP_FIELDS + StepField.kind];
  for (let step = 0; fuses && step < steps.length / STEP_FIELDS; step++) {
    if (kindAt(step) === Step.up && kindAt(step + 1) === Step.right && kindAt(step + 2) === Step.left)
      steps[step * STEP_FIELDS + StepField.kind] = Step.across;
  }
  return { steps: Int32Array.from(steps), keptValues };
}

export const KERNEL_CONSTANTS = {
  u32: {
    ...Object.fromEntries(
      Object.entries(Step).map(([name, code]) => [`STEP_${name.replace(/[A-Z]/, '_$&').toUpperCase()}`, code]),
    ),
    ...Object.fromEntries(Object.entries(StepField).map(([name, place]) => [`FIELD_${name.toUpperCase()}`, place])),
    STEP_FIELDS,
  },
  i32: { NEUTRAL_OPERAND, CERTAIN_OPERAND },
};
