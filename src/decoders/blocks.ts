// SC and SCAN decode blocks of leaves in registers, and keep only the nodes above those in memory. This file says how
// large a block is on each engine, and describes the nodes within blocks to shaders/decoders/blocks.wgsl.
import { constantOperands, Step, STEP_FIELDS, StepField, WORD_BITS, type Tree } from '../code/schedule.js';
import { valueRegion } from '../engine/plan/regions.js';
import { TEAM, type Stage, type Traffic } from '../engine/plan/stage.js';
import type { DecoderSetup } from './descriptors.js';

/** One L node for each level of the tree. */
export const levels = valueRegion('levels', ({ length }) => length);

/** A team holds 32 beliefs a lane. */
const TEAM_BLOCK = 32 * TEAM;

/** For each node: its constant R or the place of its kept one, and where a least node keeps the messages within it. */
const NodeField = { operand: 0, inner: 1 };
const NODE_FIELDS = 2;

interface Blocks {
  /** The leaves of a block. */
  size: number;
  /** The GPU decodes the whole code as one block, so no node lies in memory. */
  isOneBlock: boolean;
  /** The words that a SCAN iteration keeps within all blocks. */
  keptWords: number;
  nodes: Int32Array;
  constants: Stage['constants'];
  team: Stage['team'];
  /** What one pass costs, with its steps above the blocks. */
  traffic(steps: Int32Array, pass: 'sc' | 'first iteration' | 'later iteration'): Traffic;
}

/** The values that a step moves for each position of its `size`. */
function passesOf(kind: number, isScan: boolean): number {
  if (kind === Step.across) return 2;
  if (kind === Step.up) return isScan ? 6 : 0;
  if (kind === Step.left || kind === Step.right) return isScan ? 4 : 3;
  return kind === Step.block && isScan ? 2 : 1;
}

/** `isShort` gives each kept message 16 bits. */
export function blocksOf(setup: DecoderSetup, tree: Tree, everyLeaf: boolean, isShort = false): Blocks {
  const { length, wordCount } = setup.shape;
  const isTeam = setup.target === 'gpu' && setup.layout !== 'software';
  const size = isTeam ? Math.min(length, TEAM_BLOCK) : WORD_BITS;
  const [vectorLeaves, leastNode] = isTeam ? [TEAM, TEAM] : [4, 16];
  const constantOperand = constantOperands(tree, everyLeaf);
  const nodes = new Int32Array((NODE_FIELDS * 2 * length) / leastNode);
  let [keptWords, descents] = [0, 0];

  function keep(values: number): number {
    const at = keptWords;
    keptWords += isShort && values > vectorLeaves ? values / 2 : values;
    return at;
  }

  function visit(node: number, leaves: number): void {
    const constant = leaves < WORD_BITS ? undefined : constantOperand(node * leaves - length, leaves);
    const isKept = node % 2 === 1 && leaves < size;
    nodes[NODE_FIELDS * node + NodeField.operand] = constant ?? (isKept ? keep(leaves) : 0);
    // The root is decoded whatever its rate.
    if (constant !== undefined && node > 1) return;
    descents++;
    // Half of the values of each level from size 2 up belong to right children.
    if (leaves === leastNode)
      nodes[NODE_FIELDS * node + NodeField.inner] = keep((leaves / 2) * (Math.log2(leaves) - 1));
    else for (const side of [0, 1]) visit(2 * node + side, leaves / 2);
  }

  visit(1, length);
  return {
    size,
    isOneBlock: setup.target === 'gpu' && size === length,
    keptWords,
    nodes,
    constants: { BLOCK_LEAVES: size, VECTOR_LEAVES: vectorLeaves, LEAST_NODE: leastNode, EVERY_LEAF: everyLeaf },
    team: isTeam && 'always',
    traffic(steps, pass) {
      let values = { sc: 0, 'first iteration': 1, 'later iteration': 2 }[pass] * keptWords + wordCount;
      // Within a block a node costs about two waits: for its kept messages, and for the swaps among a team's lanes.
      let [turns, serial] = [0, 2 * descents];
      for (let at = 0; at < steps.length; at += STEP_FIELDS, serial++) {
        const [kind, positions] = [steps[at + StepField.kind], steps[at + StepField.size]];
        values += positions * passesOf(kind, pass !== 'sc');
        if (kind !== Step.block) turns += positions / 4;
      }
      return { values, chain: turns + serial, serial };
    },
  };
}

export const KERNEL_CONSTANTS = {
  u32: { NODE_FIELDS, NODE_OPERAND: NodeField.operand, NODE_INNER: NodeField.inner },
};
