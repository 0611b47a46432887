// A random payload: the words of Threefry's message stream, masked to the payload's positions.
import { MESSAGE_STREAM } from 'constants';
import { maskWord } from '../common/bits';
import { drawMany } from '../common/random';
import { blocks, wordCount } from '../common/shape';
import { get, set } from '../common/simd';

export function drawMessage(sentMessage: usize, payloadMask: usize): void {
  const count = blocks * wordCount;
  // A region is a whole number of draws long.
  drawMany(sentMessage, 0, (count + 3) / 4, MESSAGE_STREAM);
  for (let w: usize = 0; w < count; w++) set(sentMessage, w, v128.and(get(sentMessage, w), maskWord(payloadMask, w)));
}
