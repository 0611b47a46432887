// Linear interpolation: each symbol's gain lies on the line between the observations of the pilots on either side. Beyond the
// outer pilots it is held.
import { add, get, mul, set, splat } from '../common/simd';

function mixed(region: usize, before: usize, after: usize, early: f32, late: f32): v128 {
  return add(mul(splat(early), get(region, before)), mul(splat(late), get(region, after)));
}

export function joinPilots(
  seenRe: usize,
  seenIm: usize,
  doubt: usize,
  meanRe: usize,
  meanIm: usize,
  spread: usize,
  pilotPlaces: usize,
  pilotPlacesEnd: usize,
  frameLength: usize,
): void {
  for (let t: usize = 0, at = pilotPlaces; t < frameLength; t++) {
    if (at + 4 < pilotPlacesEnd && load<usize>(at, 4) <= t) at += 4;
    const before = load<usize>(at);
    const after = load<usize>(min(at + 4, pilotPlacesEnd - 4));
    const share: f32 = t > before && after > before ? <f32>(t - before) / <f32>(after - before) : 0;
    set(meanRe, t, mixed(seenRe, before, after, 1 - share, share));
    set(meanIm, t, mixed(seenIm, before, after, 1 - share, share));
    set(spread, t, mixed(doubt, before, after, (1 - share) * (1 - share), share * share));
  }
}
