import { MESSAGE_STREAM } from 'constants';
import { maskWord } from '../common/bits';
import { draw, drawn } from '../common/random';
import { blocks, wordCount } from '../common/shape';
import { get, set } from '../common/simd';

export function drawMessage(sentMessage: usize, payloadMask: usize): void {
  for (let w: usize = 0; w < blocks * wordCount; w++) {
    if (w % 4 == 0) draw(w / 4, MESSAGE_STREAM);
    set(sentMessage, w, v128.and(get(drawn, w % 4), maskWord(payloadMask, w)));
  }
}
