// The host stage that calls a user's decoder, and counts its errors. It stands in for a rule and its check.
import { payloadPositions } from '../code/message-layout.js';
import type { PolarCode } from '../code/polar-code.js';
import { identity, readIdentity, type HostKernel } from '../engine/plan/frame-view.js';
import { decided, intrinsic, message, outcome, Outcome, sentMessage } from '../engine/plan/regions.js';
import type { Stage } from '../engine/plan/stage.js';
import { callPart, type Part, type PartReference } from '../options/parts.js';
import type { DecoderSetup, DecodingRule } from './descriptors.js';
import { fixedPointShape } from './tuning.js';

/** A user's own decoder, for the option `decoder`. */
export interface OwnDecoder extends Part {
  /**
   * Returns the K message bits, each 0 or 1. `llr` has ln(P(0)/P(1)) for each of the N bits of x = u·F^⊗n, with the
   * permutation, rate matching and scrambling undone. A 5G frame of two blocks has N for each.
   */
  decode(frame: { llr: Float32Array; code: PolarCode }): ArrayLike<number>;
}

interface DecoderData {
  part: PartReference;
  code: PolarCode;
  payload: ArrayLike<number>;
}

/** It needs an arithmetic whose beliefs are LLRs. */
export function callOwnDecoder({ code, decoder, shape }: DecoderSetup, knowsSent: boolean): Stage {
  const { length, blocks, wordCount } = shape;
  return {
    ...{ kernel: 'ownDecoder', onHost: true, costs: 'sc' },
    reads: { identity, intrinsic, outcome, ...(knowsSent && { sentMessage }) },
    writes: { message, outcome },
    // Rate matching would spread a decision for the next estimate. There is none, so nothing asks for it.
    offers: { decided },
    integers: { length, blocks, wordCount },
    floats: { stepsPerLlr: fixedPointShape(decoder)?.stepsPerLlr ?? 1 },
    data: { part: decoder.part!, code, payload: payloadPositions(code) } satisfies DecoderData,
  };
}

export const ownDecoder: HostKernel = (view, { length, blocks, wordCount, stepsPerLlr }, data) => {
  const { part, code, payload } = data as DecoderData;
  const { n, k } = code;
  const { floats, words, stride } = view;
  const first = view.at('intrinsic');
  const llr = new Float32Array(blocks * n).map(
    (_, i) => floats[first + (Math.floor(i / n) * length + (i % n)) * stride] / stepsPerLlr,
  );
  const expected = { length: k, what: 'bits, 0 or 1', accepts: (bit: number) => bit === 0 || bit === 1 };
  const bits = Uint8Array.from(callPart(part, readIdentity(view).frame, { llr, code }, expected));
  for (let word = 0; word < blocks * wordCount; word++) words[view.at('message', word)] = 0;
  view.writeBits('message', payload, bits);
  words[view.at('outcome', Outcome.passed)] = 1;
  if (!view.has('sentMessage')) return;
  const sent = new Uint8Array(k);
  view.readBits('sentMessage', payload, sent);
  words[view.at('outcome', Outcome.bitErrors)] = sent.reduce((errors, bit, i) => errors + (bit ^ bits[i]), 0);
};

export const calledRule: DecodingRule = { feedback: 'decided', takesDynamicFrozen: true, attempts: () => [] };
