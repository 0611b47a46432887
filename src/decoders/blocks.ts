// SC and SCAN decode blocks of leaves in registers, and keep only the nodes above those in memory. This file lists the
// steps above the blocks, and describes the nodes within them, for shaders/decoders/blocks.wgsl and its twin.
import { WORD_BITS } from '../code/bits.js';
import { valueRegion } from '../engine/plan/regions.js';
import { type Places, type Stage, TEAM } from '../engine/plan/stage.js';
import { sumOf } from '../link/tools.js';
import type { DecoderSetup } from './descriptors.js';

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

/** Their frozen leaves, with the first in the lowest bit. */
const Frozen = { repetition: 0b0111, singleParity: 0b0001 };
const FOUR_LEAVES = { [Frozen.repetition]: Step.repetition, [Frozen.singleParity]: Step.singleParity };

/** Stand in for the address of an R that is constant. */
const NEUTRAL_OPERAND = -1;
const CERTAIN_OPERAND = -2;

/** Where each of a step's fields stands. */
export const StepField = {
  kind: 0,
  /** Half the node's size for `left`, `right` and `up`; otherwise its size. */
  size: 1,
  /** The address of the node's L. */
  source: 2,
  target: 3,
  /** The addresses of the children's R. A `right` step needs only the left, and has the second half of the node's own. */
  left: 4,
  right: 5,
  /** The node's first leaf. */
  position: 6,
};
/** One place is unused: it keeps steps aligned. */
export const STEP_FIELDS = 8;

/** One L node for each level of the tree. */
export const levels = valueRegion('levels', ({ length }) => length);

/** A team holds 32 beliefs a lane. */
const TEAM_BLOCK = 32 * TEAM;

/** For each node: its constant R or the place of its kept one, and where a least node keeps the messages within it. */
const NODE = { FIELDS: 2, OPERAND: 0, INNER: 1 };

/** One pass over a code's tree. */
interface Pass {
  kind: 'sc' | 'first iteration' | 'later iteration';
  /** The leaves that are not always 0. */
  free: readonly number[];
  /** It descends free subtrees too, to each single leaf. */
  everyLeaf: boolean;
  /** Each kept message has 16 bits. */
  isShort?: boolean;
}

/** The constant R of a rate-0 or rate-1 node, and nothing for a node that needs descent. */
type ConstantOperand = (position: number, size: number) => number | undefined;

function constantOperands(length: number, { free, everyLeaf }: Pass): ConstantOperand {
  const freeBefore = new Uint32Array(length + 1);
  for (const bit of free) freeBefore[bit + 1] = 1;
  for (let bit = 0; bit < length; bit++) freeBefore[bit + 1] += freeBefore[bit];
  return (position, size) => {
    const count = freeBefore[position + size] - freeBefore[position];
    if (count === 0) return CERTAIN_OPERAND;
    return count === size && (!everyLeaf || size === 1) ? NEUTRAL_OPERAND : undefined;
  };
}

/**
 * The pass as a flat list of vector operations, without the subtrees that need no descent, and how many values of right
 * children's R it keeps. Its addresses lie in the regions whose places are given: L₀, R₀, a length each for one L node and
 * one left child's R a level, and the R of right children.
 */
function schedule(setup: DecoderSetup, pass: Pass, size: number, places: Places): [steps: Int32Array, kept: number] {
  const { intrinsic = 0, extrinsic = 0, levels = 0, leftMessages = 0, kept = 0 } = places;
  const { length } = setup.shape;
  const isGpu = setup.target === 'gpu';
  // The CPU's SCAN has no blocks.
  const blockSize = isGpu || pass.kind === 'sc' ? size : 0;
  const constantOperand = constantOperands(length, pass);
  const steps: Partial<typeof StepField>[] = [];
  let keptValues = 0;
  const keep = (values: number): number => kept + (keptValues += values) - values;
  const levelAddress = (size: number): number => (size === length ? intrinsic : levels + length - 2 * size);

  /** `target` is where the node's R goes, or the constant that it is. */
  function visit(position: number, size: number, target: number): unknown {
    const source = levelAddress(size);
    if (target < 0) return steps.push({ kind: Step.rateOne, size, source, position });
    if (size <= blockSize) return steps.push({ kind: Step.block, size, source, target, position });
    const isFrozen = (leaf: number): number => Number(constantOperand(position + leaf, 1) === CERTAIN_OPERAND);
    const kind = size === 4 && !pass.everyLeaf && FOUR_LEAVES[sumOf([0, 1, 2, 3], (leaf) => isFrozen(leaf) << leaf)];
    if (kind) return steps.push({ kind, size, source, target, position });
    const half = size / 2;
    const left = constantOperand(position, half) ?? leftMessages + length - size;
    const right = constantOperand(position + half, half) ?? keep(half);
    const child = levelAddress(half);
    if (left !== CERTAIN_OPERAND) {
      // The paper starts every R at 1, even above frozen bits; only the leaves themselves are known from the start.
      const known = pass.kind === 'first iteration' && half > 1 ? NEUTRAL_OPERAND : right;
      steps.push({ kind: Step.left, size: half, source, target: child, right: known, position });
      visit(position, half, left);
    }
    if (right !== CERTAIN_OPERAND) {
      steps.push({ kind: Step.right, size: half, source, target: child, left, right: target + half, position });
      visit(position + half, half, right);
    }
    steps.push({ kind: Step.up, size: half, source, target, left, right, position });
  }

  visit(0, length, extrinsic);
  const words = new Int32Array(STEP_FIELDS * steps.length);
  steps.forEach((step, i) => {
    const isAcross = step.kind === Step.up && steps[i + 1]?.kind === Step.right && steps[i + 2]?.kind === Step.left;
    if (isAcross && isGpu && pass.kind !== 'sc') step.kind = Step.across;
    let field: keyof typeof step;
    for (field in step) words[STEP_FIELDS * i + StepField[field]] = step[field]!;
  });
  return [words, keptValues];
}

/** The values that a step moves for each position of its `size`. */
function passesOf(kind: number, isScan: boolean): number {
  if (kind === Step.across) return 2;
  if (kind === Step.up) return isScan ? 6 : 0;
  if (kind === Step.left || kind === Step.right) return isScan ? 4 : 3;
  return kind === Step.block && isScan ? 2 : 1;
}

interface Blocks extends Pick<Stage, 'constants' | 'team' | 'traffic'> {
  /** The GPU decodes the whole code as one block, so no node lies in memory. */
  isOneBlock: boolean;
  /** What a SCAN iteration keeps: values above the blocks, and words within them. */
  keptValues: number;
  keptWords: number;
  tables: { steps(places: Places): Int32Array; nodes: Int32Array };
}

export function blocksOf(setup: DecoderSetup, pass: Pass): Blocks {
  const { length, wordCount } = setup.shape;
  const isTeam = setup.target === 'gpu' && setup.layout !== 'software';
  const size = isTeam ? Math.min(length, TEAM_BLOCK) : WORD_BITS;
  const [vectorLeaves, leastNode] = isTeam ? [TEAM, TEAM] : [4, 16];
  const constantOperand = constantOperands(length, pass);
  const nodes = new Int32Array((NODE.FIELDS * 2 * length) / leastNode);
  let [keptWords, descents] = [0, 0];

  function keep(values: number): number {
    const at = keptWords;
    keptWords += pass.isShort && values > vectorLeaves ? values / 2 : values;
    return at;
  }

  function visit(node: number, leaves: number): void {
    const constant = leaves < WORD_BITS ? undefined : constantOperand(node * leaves - length, leaves);
    const isKept = node % 2 === 1 && leaves < size;
    nodes[NODE.FIELDS * node + NODE.OPERAND] = constant ?? (isKept ? keep(leaves) : 0);
    // The root is decoded whatever its rate.
    if (constant !== undefined && node > 1) return;
    descents++;
    // Half of the values of each level from size 2 up belong to right children.
    if (leaves === leastNode) nodes[NODE.FIELDS * node + NODE.INNER] = keep((leaves / 2) * (Math.log2(leaves) - 1));
    else for (const side of [0, 1]) visit(2 * node + side, leaves / 2);
  }

  visit(1, length);
  const [steps, keptValues] = schedule(setup, pass, size, {});
  let values = { sc: 0, 'first iteration': 1, 'later iteration': 2 }[pass.kind] * keptWords + wordCount;
  // Within a block a node costs about two waits: for its kept messages, and for the swaps among a team's lanes.
  let [turns, serial] = [0, 2 * descents];
  for (let at = 0; at < steps.length; at += STEP_FIELDS, serial++) {
    const [kind, positions] = [steps[at + StepField.kind], steps[at + StepField.size]];
    values += positions * passesOf(kind, pass.kind !== 'sc');
    if (kind !== Step.block) turns += positions / 4;
  }
  return {
    ...{ isOneBlock: setup.target === 'gpu' && size === length, keptValues, keptWords },
    tables: { steps: (places) => schedule(setup, pass, size, places)[0], nodes },
    constants: { BLOCK_LEAVES: size, VECTOR_LEAVES: vectorLeaves, LEAST_NODE: leastNode, EVERY_LEAF: pass.everyLeaf },
    team: isTeam && 'always',
    traffic: { values, chain: turns + serial, serial },
  };
}

export const KERNEL_CONSTANTS = {
  u32: { STEP: Step, FROZEN: Frozen, FIELD: StepField, STEP_FIELDS, NODE },
  i32: { NEUTRAL_OPERAND, CERTAIN_OPERAND },
};
