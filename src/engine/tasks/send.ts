import { payloadPositions } from '../../code/message-layout.js';
import { drawMessage, encode } from '../../code/stages/codeword.js';
import { slotsOf } from '../../code/stages/slots.js';
import { channelKey } from '../../link/channel.js';
import { hasFrame, valuesPerFrame } from '../../link/modulation.js';
import { frameOn, gainPhase, readReceived, receivedRegions } from '../../link/stages/demap.js';
import { transmit } from '../../link/stages/transmit.js';
import type { SendJob, SentFrames } from '../backend.js';
import { emptySentFrames, frameOf } from '../frames.js';
import { identity, writeIdentity } from '../plan/frame-view.js';
import { sentMessage, trueNoise } from '../plan/regions.js';
import { NO_NUMBERS, setupOf, type Task } from './task.js';

export function sendTask(job: SendJob): Task<SentFrames> {
  const { code, channel, messages, codewords } = job;
  // The sending side is the same on every back end.
  const setup = setupOf({ target: 'cpu', estimateOn: 'host' }, code, channel);
  const { bitOfSlot, sent, match } = slotsOf(setup);
  const { k } = code;
  const payload = payloadPositions(code);
  const { slots, symbols } = setup.shape;
  const width = valuesPerFrame(slots, channel);
  const frames = emptySentFrames(job);
  const whole = hasFrame(channel) ? frameOn(setup) : undefined;
  const start = codewords ? 'codewords' : messages ? 'messages' : 'random';
  return {
    settings: ['send', code, channelKey(channel), start],
    row: () => ({
      shape: setup.shape,
      arithmetic: 'exact',
      inputs: {
        ...{ codewords: { sent }, messages: { sentMessage }, random: {} }[start],
        ...(channel.part && { identity }),
      },
      source: [
        ...(start === 'random' ? [drawMessage(setup)] : []),
        ...(codewords ? [] : [...encode(setup), ...match]),
        ...transmit(setup),
      ],
      rounds: [],
      finish: [],
      outputs: {
        sent,
        trueNoise,
        ...(whole ? { frame: whole.frame } : receivedRegions(setup)),
        ...(frames.gains && (whole ? { gains: whole.gains } : { gainPhase })),
        ...(!codewords && { sentMessage }),
      },
    }),
    selection: job,
    numbers: NO_NUMBERS,
    fill(view, frame) {
      if (channel.part) writeIdentity(view, job.seed, job.first + frame * job.stride);
      if (codewords) view.writeBits('sent', bitOfSlot, frameOf(codewords, frame, slots));
      else if (messages) view.writeBits('sentMessage', payload, frameOf(messages, frame, k));
    },
    collect(view, frame) {
      if (!codewords) view.readBits('sentMessage', payload, frameOf(frames.messages, frame, k));
      view.readBits('sent', bitOfSlot, frameOf(frames.codewords, frame, slots));
      const [samples, gains] = [
        frameOf(frames.samples, frame, width),
        frames.gains && frameOf(frames.gains, frame, width),
      ];
      if (whole) view.read('frame', samples);
      else readReceived(view, samples, gains);
      if (whole && gains) view.read('gains', gains);
      view.read('trueNoise', frameOf(frames.variance, frame, symbols));
    },
    result: () => frames,
  };
}
