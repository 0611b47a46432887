// A frame's samples y = h·s + n, pilots included. A data symbol's sample has been drawn without the phase of its gain h, and
// is turned by that. A pilot gets noise of its own, at the level of its neighbour.
import { PILOT_STREAM } from 'constants';
import { drawNormals, entry, setProduct, setTurned, tablePart } from '../common/complex';
import { levelAt } from '../common/noise';
import { drawn } from '../common/random';
import { symbols } from '../common/shape';
import { add, get, mul, set } from '../common/simd';

export function sendFrame(
  samples: usize,
  quadrature: usize,
  gainRe: usize,
  gainIm: usize,
  trueNoise: usize,
  frameRe: usize,
  frameIm: usize,
  dataPlaces: usize,
  pilotPlaces: usize,
  pilotPlacesEnd: usize,
  pilotValues: usize,
  pilotNeighbours: usize,
  steadyLevel: f32,
): void {
  for (let i: usize = 0; i < symbols; i++) {
    const place = entry(dataPlaces, i);
    setTurned(frameRe, frameIm, place, get(samples, i), get(quadrature, i), get(gainRe, place), get(gainIm, place));
  }
  for (let i: usize = 0; pilotPlaces + 4 * i < pilotPlacesEnd; i++) {
    const place = entry(pilotPlaces, i);
    const deviation = f32x4.sqrt(levelAt(trueNoise, steadyLevel, entry(pilotNeighbours, i)));
    drawNormals(i, PILOT_STREAM);
    setProduct(
      frameRe,
      frameIm,
      place,
      tablePart(pilotValues, i, 0),
      tablePart(pilotValues, i, 1),
      get(gainRe, place),
      get(gainIm, place),
    );
    set(frameRe, place, add(get(frameRe, place), mul(deviation, get(drawn, 0))));
    set(frameIm, place, add(get(frameIm, place), mul(deviation, get(drawn, 1))));
  }
}
