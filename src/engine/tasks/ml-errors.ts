import { encode } from '../../code/encoder.js';
import { payloadPositions } from '../../code/message-layout.js';
import { bitsSent } from '../../code/polar-code.js';
import { NOISE_FLOOR } from '../../link/channel.js';
import { axisCount, modulate } from '../../link/constellations.js';
import { receivedRegions } from '../../link/stages/demap.js';
import type { SimulateJob, Tally } from '../backend.js';
import { frameOf } from '../frames.js';
import type { FrameView } from '../plan/frame-view.js';
import { message, outcome, Outcome, OUTCOME_WORDS, sentMessage, trueNoise } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import type { Regions, Setup } from '../plan/stage.js';
import { tallyOutcomes } from '../tally.js';

// An error in which the decoded word is likelier than the one sent is an error of a maximum-likelihood decoder too.
// Only lost frames are weighed, so the host does it, in f64, and told each symbol's true noise and gain.

interface Lost {
  frame: number;
  /** The message that was sent, and the one that was decoded. */
  messages: Uint8Array[];
  /** The samples of each axis that carries bits. */
  axes: Float32Array[];
  levels: Float32Array;
  amplitudes?: Float32Array;
}

/** Sums of the same terms in another order are a tie. */
const TIE = 1e-9;

export class MlErrors {
  private readonly lost: Lost[] = [];
  private readonly payload: number[];
  private readonly symbols: number;
  private readonly outcomes: Uint32Array;

  constructor(private readonly job: SimulateJob) {
    this.payload = payloadPositions(job.code);
    this.symbols = shapeOf(job.code, job.channel).symbols;
    this.outcomes = new Uint32Array(job.frames * OUTCOME_WORDS);
  }

  static outputs(setup: Setup): Regions {
    return { outcome, message, sentMessage, trueNoise, ...receivedRegions(setup) };
  }

  collect(view: FrameView, frame: number): void {
    for (let word = 0; word < OUTCOME_WORDS; word++)
      this.outcomes[frame * OUTCOME_WORDS + word] = view.words[view.at('outcome', word)];
    if (this.outcomes[frame * OUTCOME_WORDS + Outcome.bitErrors] === 0) return;
    const bitsOf = (region: string): Uint8Array => {
      const bits = new Uint8Array(this.payload.length);
      view.readBits(region, this.payload, bits);
      return bits;
    };
    const valuesOf = (region: string): Float32Array => {
      const values = new Float32Array(this.symbols);
      view.read(region, values);
      return values;
    };
    this.lost.push({
      frame,
      messages: ['sentMessage', 'message'].map(bitsOf),
      axes: ['samples', 'quadrature'].slice(0, axisCount(this.job.channel.modulation)).map(valuesOf),
      levels: valuesOf('trueNoise'),
      amplitudes: view.has('amplitude') ? valuesOf('amplitude') : undefined,
    });
  }

  tally(): Tally {
    const { code } = this.job;
    const tally = tallyOutcomes(this.outcomes, this.job);
    const lost = this.lost.filter(({ frame }) => frame < tally.frames);
    const messages = new Uint8Array(2 * lost.length * code.k);
    lost.flatMap((one) => one.messages).forEach((bits, i) => messages.set(bits, i * code.k));
    const words = encode(code, messages);
    const likelier = lost.filter((one, i) => {
      const [sent, decoded] = [0, 1].map((which) => this.distance(one, frameOf(words, 2 * i + which, bitsSent(code))));
      return decoded < sent * (1 - TIE);
    });
    return { ...tally, mlErrors: likelier.length };
  }

  /** −ln P(samples | word), but for a term that all words share. */
  private distance({ axes, levels, amplitudes }: Lost, word: Uint8Array): number {
    const { channel, modulation } = this.job.channel;
    const sent = modulate(word, modulation);
    let sum = 0;
    axes.forEach((samples, axis) => {
      for (let t = 0; t < samples.length; t++) {
        const level = Math.max(levels[t], NOISE_FLOOR);
        const squared = (samples[t] - (amplitudes?.[t] ?? 1) * sent[t * axes.length + axis]) ** 2;
        sum += channel === 'bsc' ? (squared / 4) * Math.log((1 - level) / level) : squared / (2 * level);
      }
    });
    return sum;
  }
}
