// Hands the data symbols to the demapper as if their estimated gains ĥ were known: y·ĥ*/|ĥ| and |ĥ|, in the samples' own units.
// The estimate's variance counts as further noise.
import { FOUND_NOISE, FOUND_SCALE, UNUSED } from 'constants';
import { entry, power, setTurned } from '../common/complex';
import { drawnLength, symbols } from '../common/shape';
import { add, get, mul, set, splat } from '../common/simd';

export function equalise(
  frameRe: usize,
  frameIm: usize,
  meanRe: usize,
  meanIm: usize,
  spread: usize,
  fit: usize,
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  noise: usize,
  dataPlaces: usize,
): void {
  const scale = get(fit, FOUND_SCALE);
  const levelScale = mul(splat(0.5), mul(scale, scale));
  for (let i: usize = 0; i < drawnLength; i++) {
    const place = entry(dataPlaces, min(i, symbols - 1));
    const re = get(meanRe, place);
    const im = get(meanIm, place);
    inline.always(
      setTurned(
        samples,
        quadrature,
        i,
        mul(scale, get(frameRe, place)),
        mul(scale, get(frameIm, place)),
        re,
        f32x4.neg(im),
      ),
    );
    set(amplitude, i, mul(scale, f32x4.sqrt(power(re, im))));
    if (noise != UNUSED) set(noise, i, mul(levelScale, add(get(fit, FOUND_NOISE), get(spread, place))));
  }
}
