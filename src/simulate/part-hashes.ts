// What tells one version of a user's part from another. Counts of two versions are never added.
import { bitsSent, blockCount, type PolarCode } from '../code/polar-code.js';
import { asDecoding, OWN_STATUSES } from '../decoders/own-parts.js';
import { informationSetOfMask } from '../design/design-code.js';
import { codeWith } from '../design/resolve-code.js';
import type { Channel } from '../link/channel.js';
import { modulate, symbolsPerFrame } from '../link/constellations.js';
import { frameRandom } from '../link/random.js';
import { range } from '../link/tools.js';
import { heldPart, type PartReference, type PartRole } from '../options/parts.js';
import type { Resolved } from '../options/resolve.js';
import { noisePoints } from './config/experiment.js';
import { joinHashes } from './results/combine.js';
import type { PartHash, Results } from './results/results.js';

const TRIAL_FRAMES = 8;

/** FNV-1a, on 32 bits. */
function hashOf(bytes: Uint8Array): string {
  const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** A made-up frame of the run's sizes. Saved hashes depend on it, so it must never change. */
function trialInput(role: PartRole, code: PolarCode, { noise, modulation }: Channel, frame: number): object {
  const random = frameRandom([0, 0, frame, 0]);
  const slots = bitsSent(code);
  const length = symbolsPerFrame(slots, modulation);
  const drawn = (count: number): Float32Array => new Float32Array(count).map(() => 3 * random.normal());
  if (role === 'profile') return { length, meanVariance: noise, ...random };
  if (role === 'decoder') return { llr: drawn(blockCount(code) * code.n), code };
  const bits = new Uint8Array(slots).map(() => Number(random.uniform() < 0.5));
  const symbols = new Float32Array(modulate(bits, modulation));
  if (role === 'channel') return { symbols, variance: noise, ...random };
  const samples = symbols.map((symbol) => symbol + Math.sqrt(noise) * random.normal());
  const zSquared = new Float32Array(length).map(() => 2 * noise * random.uniform());
  return { samples, zSquared, extrinsicLlr: drawn(slots), iteration: frame + 1 };
}

function hashPart(reference: PartReference, { config, codes }: Results): PartHash {
  const [part, role, work] = heldPart(reference);
  const source = hashOf(new TextEncoder().encode(String(work).replace(/\s/g, '')));
  if (reference.module) return { source, files: reference.files };
  // An object's text does not show the variables and helpers that it uses, but what it returns does.
  const code = codeWith(config, informationSetOfMask(codes[0].informationMask));
  const channel = { ...noisePoints(config)[0].channel, modulation: config.modulation };
  function answer(frame: number): number[] {
    try {
      const result = work.call(part, trialInput(role, code, channel, frame));
      if (result instanceof Promise) result.catch(() => undefined);
      const { bits, status, work: count } = asDecoding(result);
      return [...Array.from(bits, Number), ...(status ? [OWN_STATUSES.indexOf(status)] : []), ...[count ?? []].flat()];
    } catch {
      // The run reports the fault, with its frame.
      return [];
    }
  }
  const trial = (): string => hashOf(new Uint8Array(Float32Array.from(range(TRIAL_FRAMES).flatMap(answer)).buffer));
  const outputs = trial();
  // A part that answers differently each time, as with Math.random, is known by its text alone.
  return outputs === trial() ? { source, outputs } : { source };
}

/** The results with a hash of each part, once they have a code to try it on. A part that was edited is refused. */
export function withHashes(results: Results, tie: Resolved<unknown>['tie'], what = 'the saved run'): Results {
  const names = Object.keys(results.config.parts ?? {});
  if (names.length === 0 || results.codes.length === 0) return results;
  const references = tie(Object.fromEntries(names.map((name) => [name, { part: { name } }])));
  const now = Object.fromEntries(names.map((name) => [name, hashPart(references[name].part, results)]));
  const refusal = (name: string): string =>
    `your own ${results.config.parts![name]} ${name} has been edited since ${what} counted with it: restore it, or start another run`;
  return { ...results, partHashes: joinHashes(results, now, refusal) };
}
