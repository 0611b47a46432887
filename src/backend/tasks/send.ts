import { channelKey } from '../../channel/channel.js';
import { samples, sentMessage, trueNoise } from '../../engine/regions.js';
import { transmit } from '../../stages/channel/transmit.js';
import { drawMessage, encode } from '../../stages/code/encoder.js';
import { slotsOf } from '../../stages/code/slots.js';
import type { SendJob, SentFrames } from '../backend.js';
import { emptySentFrames, frameOf } from '../frames.js';
import { NO_NUMBERS, setupOf, type Task } from './task.js';

export function sendTask(job: SendJob): Task<SentFrames> {
  const { code, channel, messages, codewords } = job;
  // The sending side is the same on every back end.
  const setup = setupOf({ target: 'cpu', estimateOn: 'host' }, code, channel);
  const { bitOfSlot, sent, match } = slotsOf(setup);
  const { k, informationSet } = code;
  const { symbols } = setup.shape;
  const frames = emptySentFrames(job);
  const start = codewords ? 'codewords' : messages ? 'messages' : 'random';
  return {
    settings: ['send', code, channelKey(channel), start],
    row: () => ({
      shape: setup.shape,
      arithmetic: 'exact',
      inputs: { codewords: { sent }, messages: { sentMessage }, random: {} }[start],
      source: [
        ...(start === 'random' ? [drawMessage(setup)] : []),
        ...(codewords ? [] : [...encode(setup), ...match]),
        ...transmit(setup),
      ],
      rounds: [],
      finish: [],
      outputs: { sent, samples, trueNoise, ...(!codewords && { sentMessage }) },
    }),
    selection: job,
    numbers: NO_NUMBERS,
    fill(view, frame) {
      if (codewords) view.writeBits('sent', bitOfSlot, frameOf(codewords, frame, symbols));
      else if (messages) view.writeBits('sentMessage', informationSet, frameOf(messages, frame, k));
    },
    collect(view, frame) {
      if (!codewords) view.readBits('sentMessage', informationSet, frameOf(frames.messages, frame, k));
      view.readBits('sent', bitOfSlot, frameOf(frames.codewords, frame, symbols));
      view.read('samples', frameOf(frames.samples, frame, symbols));
      view.read('trueNoise', frameOf(frames.variance, frame, symbols));
    },
    result: () => frames,
  };
}
