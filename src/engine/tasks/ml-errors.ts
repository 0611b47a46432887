// An error in which the decoded word is likelier than the one sent is an error of a maximum-likelihood decoder too.
// Only lost frames are weighed, so the host does it, in f64, and told each symbol's true noise and gain.
import { encode } from '../../code/encoder.js';
import { payloadPositions } from '../../code/message-layout.js';
import { NOISE_FLOOR } from '../../link/channel.js';
import { axisCount, modulate } from '../../link/constellations.js';
import type { SimulateJob } from '../backend.js';
import { frameOf } from '../frames.js';
import { FrameView } from '../plan/frame-view.js';
import { Outcome } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import type { Task } from './task.js';

/** Sums of the same terms in another order are a tie. */
const TIE = 1e-9;

export function mlErrorsOf(job: SimulateJob): Required<Pick<Task, 'collect'>> & { countAmong(frames: number): number } {
  const { code, channel } = job;
  const [payload, { symbols, slots }] = [payloadPositions(code), shapeOf(code, channel)];
  /** Each with the message that was sent and the one that was decoded, as bits. */
  const lost: { frame: number; messages: Uint8Array; distance(word: Uint8Array): number }[] = [];

  /** −ln P(samples | word) for the frame in view, but for a term that all words share. */
  function distanceFrom(view: FrameView): (word: Uint8Array) => number {
    const axes = ['samples', 'quadrature']
      .slice(0, axisCount(channel.modulation))
      .map((axis) => view.copy(axis, symbols));
    const levels = view.copy('trueNoise', symbols);
    const amplitudes = view.has('amplitude') ? view.copy('amplitude', symbols) : undefined;
    return (word) => {
      const sent = modulate(word, channel.modulation);
      let sum = 0;
      axes.forEach((samples, axis) => {
        for (let t = 0; t < symbols; t++) {
          const level = Math.max(levels[t], NOISE_FLOOR);
          const squared = (samples[t] - (amplitudes?.[t] ?? 1) * sent[t * axes.length + axis]) ** 2;
          sum += channel.channel === 'bsc' ? (squared / 4) * Math.log((1 - level) / level) : squared / (2 * level);
        }
      });
      return sum;
    };
  }

  return {
    collect(view, frame) {
      if (view.words[view.at('outcome', Outcome.bitErrors)] === 0) return;
      const messages = new Uint8Array(2 * code.k);
      ['sentMessage', 'message'].forEach((region, i) => view.readBits(region, payload, frameOf(messages, i, code.k)));
      lost.push({ frame, messages, distance: distanceFrom(view) });
    },
    countAmong(frames) {
      const counted = lost.filter(({ frame }) => frame < frames);
      const all = new Uint8Array(2 * counted.length * code.k);
      counted.forEach(({ messages }, i) => all.set(messages, i * messages.length));
      const words = encode(code, all);
      return counted.filter(
        ({ distance }, i) =>
          distance(frameOf(words, 2 * i + 1, slots)) < distance(frameOf(words, 2 * i, slots)) * (1 - TIE),
      ).length;
    },
  };
}
