import { MOST_TILT_EXPONENT, TILT_COUNT, TILT_STREAM } from 'constants';
import { draw, drawn } from './random';
import { clamp, exp2, splat } from './simd';

/** The tilt that each frame is drawn under. */
export function ownTilts(): v128 {
  draw(0, TILT_STREAM);
  return v128.and(v128.load(drawn), i32x4.splat(TILT_COUNT - 1));
}

export function lookUp(table: usize, indices: v128): v128 {
  return f32x4(
    load<f32>(table + 4 * i32x4.extract_lane(indices, 0)),
    load<f32>(table + 4 * i32x4.extract_lane(indices, 1)),
    load<f32>(table + 4 * i32x4.extract_lane(indices, 2)),
    load<f32>(table + 4 * i32x4.extract_lane(indices, 3)),
  );
}

export function power(exponents: v128): v128 {
  return exp2(clamp(exponents, splat(-MOST_TILT_EXPONENT), splat(MOST_TILT_EXPONENT)));
}
