import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';
import { createDecoder, encode, encodeOn, makeCode, pbchPayload, readPbch } from '../../dist/node/index.js';
import { readShared, report } from '../verify-support.js';

// TS 38.212 against vectors from MATLAB's 5G Toolbox, Maunder's model, Sionna and py3gpp.

const CHAIN_FILES = ['uci-pc-matlab', 'uci-matlab', 'dci-matlab', 'edges-maunder', 'uci-sionna', 'bch-py3gpp'];
const bitsOf = (text) => Uint8Array.from(text, Number);
const readVectors = (shared, name) => JSON.parse(readShared(shared, `data/nr/vectors/${name}.json`));

async function reportCases(name, cases, holds) {
  const failed = [];
  for (const [index, vector] of cases.entries()) if (!(await holds(vector))) failed.push(index);
  const which = failed.length > 0 ? `; not ${failed.slice(0, 10).join(', ')}` : '';
  report(cases.length > 0 && failed.length === 0, name, `${cases.length - failed.length} of ${cases.length}${which}`);
}

async function chainHolds(backend, { chain, A, E, N, rnti, input, output }) {
  const code = await makeCode({ nr: chain, k: A, e: E, rnti });
  const sent = [encode(code, bitsOf(input)), await encodeOn(code, bitsOf(input), { backend })];
  const decoder = await createDecoder(code, { backend, decoder: 'scl', earlyStop: false });
  const llrs = Float32Array.from(output, (bit) => (bit === '0' ? 4 : -4));
  const { messages, status } = await decoder.decode(llrs, { input: 'llr' });
  return (
    code.n === N &&
    sent.every((bits) => bits.join('') === output) &&
    messages.join('') === input &&
    status[0] === (output.includes('1') ? 'verified' : 'constant')
  );
}

function mibHolds({ mib, input, cellId, ...content }) {
  const read = readPbch(bitsOf(input), cellId);
  const made = pbchPayload({ ...content, mib: bitsOf(mib) }, cellId);
  return made.join('') === input && read.mib.join('') === mib && read.halfFrame === content.halfFrame;
}

/** The single steps are no part of the library's interface, so they come from its source. */
async function stepChecks() {
  const source = async (name) =>
    (await runnerImport(fileURLToPath(new URL(`../../src/code/${name}.ts`, import.meta.url)))).module;
  const [{ polarTransform }, { blockCrc, parityRules, payloadPositions }, { slotMap }] = await Promise.all(
    ['bits', 'message-layout', 'encoder'].map(source),
  );
  // The chain whose blocks have K bits.
  const codeOf = (isUplink, K, e) =>
    makeCode(isUplink ? { nr: 'uci', k: K - (K <= 25 ? 6 : 11), e } : { nr: 'dci', k: Math.max(K - 24, 12), e });
  return {
    async segmentAndCrc({ A, E, input, output }) {
      const code = await makeCode({ nr: 'uci', k: A, e: E });
      const bits = new Uint8Array(2 * code.n);
      payloadPositions(code).forEach((position, i) => (bits[position] = input[i]));
      const width = Number(code.crc.slice(3));
      return output.every((expected, block) => {
        const payload = code.informationSet.slice(0, -width).map((bit) => bits[block * code.n + bit]);
        return payload.join('') + blockCrc(code, payload).toString(2).padStart(width, '0') === expected;
      });
    },
    async encode({ K, E, iIL, input, output }) {
      const code = await codeOf(!iIL, K, E);
      // No DCI is as short as one of the vectors.
      const own = K < 36 && iIL && (await shortDownlinkOrder(K, E));
      const u = new Uint8Array(code.n);
      (own || code.messageOrder || code.informationSet).forEach((bit, i) => (u[bit] = input[i]));
      for (const { position, covered } of parityRules(code).filter((rule) =>
        code.parityChecks?.includes(rule.position),
      ))
        u[position] = covered.reduce((sum, bit) => sum ^ u[bit], 0);
      return polarTransform(u).join('') === output;
    },
    async rateMatch({ K, E, N, iBIL, input, output }) {
      const code = await (iBIL
        ? codeOf(true, K, E)
        : makeCode({ n: N, k: K, e: E, subBlocks: true, designVariance: 0.5 }));
      return Array.from(slotMap(code).bitOfSlot, (bit) => input[bit]).join('') === output;
    },
  };
  async function shortDownlinkOrder(K, e) {
    const { informationSet } = await makeCode({ k: K, e, construction: '5g' });
    const { inputInterleaver } = await source('../nr/sequences');
    return informationSet.map((_, input) => informationSet[inputInterleaver(K).indexOf(input)]);
  }
}

export default async function nrVectors(backend, { shared }) {
  for (const name of CHAIN_FILES) {
    const { chain, cases } = readVectors(shared, name);
    await reportCases(`${name}, encoded and decoded`, cases, (vector) => chainHolds(backend, { chain, ...vector }));
  }
  await reportCases('bch-py3gpp, from the MIB and back', readVectors(shared, 'bch-py3gpp').cases, mibHolds);
  const steps = await stepChecks();
  await reportCases('steps-matlab', readVectors(shared, 'steps-matlab').cases, (vector) => steps[vector.step](vector));
}
