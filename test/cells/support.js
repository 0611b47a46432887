import { encode, makeCode, pbchPayload } from '../../src/index.ts';
import { addBlock, addNoise } from '../model/ss-block.js';

const code = await makeCode({ nr: 'pbch' });
const USUAL = { cellId: 371, ssbIndex: 0, halfFrame: 0, lMax: 8, sfn: 341, scs: 15, snrDb: 10 };
const mibOf = ({ sfn, cellId }) => `0${(sfn >> 4).toString(2).padStart(6, '0')}${(70001 + 59 * cellId).toString(2)}`;

/** Blocks in noise of variance `noise`, and what a search should say of each. */
export function record(sampleRate, seconds, blocks, { seed = 1, noise = 1 } = {}) {
  const samples = new Float32Array(2 * Math.round(seconds * sampleRate));
  const sent = blocks.map((given) => {
    const block = { ...USUAL, ...given };
    const { cellId, ssbIndex, sfn, halfFrame, lMax } = block;
    const mib = mibOf(block);
    const payload = pbchPayload({ mib: Array.from(mib, Number), sfn, halfFrame }, cellId, lMax);
    addBlock(samples, sampleRate, { ...block, coded: block.coded ?? encode(code, payload) });
    return { cellId, ssbIndex, sfn, halfFrame, mib };
  });
  return { samples: addNoise(samples, noise, seed), sent };
}
