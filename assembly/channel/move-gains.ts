// Each symbol's complex gain: its fading, times e^jφ.
//
// Clarke's fading (1968) is a sum of K sinusoids with Gaussian amplitudes. Sinusoid k has the frequency f_d·cos(π(k + u)/K),
// with u uniform, so the gain is Rayleigh with the autocorrelation J₀(2π·f_d·τ). The phase φ starts anywhere, and each symbol
// adds the frame's carrier offset and a Gaussian step.
import { CLARKE_STREAM, TURNING_STREAM, UNUSED } from 'constants';
import { cosineOf, drawNormals, entry, imaginaryOf, power, realOf, setProduct } from '../common/complex';
import { draw, drawn, turns, uniform } from '../common/random';
import { drawnLength, symbols } from '../common/shape';
import { add, get, mul, set, sineOfTurns, splat, sub } from '../common/simd';

/** Two sinusoids at a time, since each step of one must wait for the last. */
function addSinusoids(gainRe: usize, gainIm: usize, length: usize, size: v128, first: v128, second: v128): void {
  const firstCosine = cosineOf(first);
  const firstSine = sineOfTurns(first);
  const secondCosine = cosineOf(second);
  const secondSine = sineOfTurns(second);
  let a = mul(get(drawn, 0), size);
  let b = mul(get(drawn, 1), size);
  let c = mul(get(drawn, 2), size);
  let d = mul(get(drawn, 3), size);
  for (let t: usize = 0; t < length; t++) {
    set(gainRe, t, add(get(gainRe, t), add(a, c)));
    set(gainIm, t, add(get(gainIm, t), add(b, d)));
    const nextA = realOf(a, b, firstCosine, firstSine);
    const nextC = realOf(c, d, secondCosine, secondSine);
    b = imaginaryOf(a, b, firstCosine, firstSine);
    d = imaginaryOf(c, d, secondCosine, secondSine);
    a = nextA;
    c = nextC;
  }
}

function turn(gainRe: usize, gainIm: usize, length: usize, phaseStep: f32, carrierOffset: f32): void {
  draw(0, TURNING_STREAM);
  let phase = turns(get(drawn, 0));
  const offset = mul(turns(get(drawn, 1)), splat(2 * carrierOffset));
  for (let t: usize = 0; t < length; t++) {
    if ((t & 3) == 0) drawNormals(1 + (t >> 2), TURNING_STREAM);
    setProduct(gainRe, gainIm, t, get(gainRe, t), get(gainIm, t), cosineOf(phase), sineOfTurns(phase));
    phase = add(phase, add(offset, mul(splat(phaseStep), get(drawn, t & 3))));
    phase = sub(phase, f32x4.nearest(phase));
  }
}

function setPolar(re: usize, im: usize, place: usize, size: v128, cycles: v128): void {
  set(re, place, mul(size, cosineOf(cycles)));
  set(im, place, mul(size, sineOfTurns(cycles)));
}

export function moveGains(
  blockAmplitude: usize,
  blockPhase: usize,
  gainRe: usize,
  gainIm: usize,
  amplitude: usize,
  dataPlaces: usize,
  pilotPlaces: usize,
  pilotPlacesEnd: usize,
  pilotNeighbours: usize,
  frameLength: usize,
  sinusoids: usize,
  isTurning: bool,
  doppler: f32,
  phaseStep: f32,
  carrierOffset: f32,
): void {
  for (let t: usize = 0; t < frameLength; t++) {
    set(gainRe, t, splat(sinusoids ? 0 : 1));
    set(gainIm, t, splat(0));
  }
  if (blockAmplitude != UNUSED) {
    for (let i: usize = 0; i < symbols; i++)
      setPolar(gainRe, gainIm, entry(dataPlaces, i), get(blockAmplitude, i), get(blockPhase, i));
    for (let i: usize = 0; pilotPlaces + 4 * i < pilotPlacesEnd; i++) {
      const symbol = entry(pilotNeighbours, i);
      setPolar(gainRe, gainIm, entry(pilotPlaces, i), get(blockAmplitude, symbol), get(blockPhase, symbol));
    }
  }
  draw(0, CLARKE_STREAM);
  const start = uniform(get(drawn, 0));
  const spacing = splat(0.5 / <f32>sinusoids);
  for (let k: usize = 0; k < sinusoids; k += 2) {
    const first = mul(splat(doppler), cosineOf(mul(add(splat(<f32>k), start), spacing)));
    const second = mul(splat(doppler), cosineOf(mul(add(splat(<f32>(k + 1)), start), spacing)));
    drawNormals(1 + (k >> 1), CLARKE_STREAM);
    addSinusoids(gainRe, gainIm, frameLength, f32x4.sqrt(spacing), first, second);
  }
  for (let i: usize = 0; amplitude != UNUSED && i < drawnLength; i++) {
    const place = entry(dataPlaces, min(i, symbols - 1));
    set(amplitude, i, f32x4.sqrt(power(get(gainRe, place), get(gainIm, place))));
  }
  if (isTurning) turn(gainRe, gainIm, frameLength, phaseStep, carrierOffset);
}
