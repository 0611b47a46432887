import { scaleLinear, scaleLog } from 'd3-scale';
import { decoderTitle } from '../decoders/decoders.js';
import { InputError, say } from '../options/errors.js';
import { isSameVariant } from '../simulate/results/points.js';
import { describeSearch, type ThresholdResults } from '../simulate/results/thresholds.js';
import { AXES } from './curves.js';
import { drawFigure, frameOf, type PlotOptions, type Series, stylesOf } from './rate-plot.js';
import { type AxisSpec, linearAxis } from './svg.js';

/** Sizes that span a decade get a logarithmic axis, as in 3GPP's papers. */
function sizeAxis(sizes: number[], range: [number, number]): AxisSpec {
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const title = 'Payload bits K';
  if (most < 10 * least) {
    const margin = Math.max(1, 0.04 * (most - least));
    return linearAxis(scaleLinear([least - margin, most + margin], range), title, Math.min(7, most - least + 2));
  }
  const ticks = Array.from({ length: 16 }, (_, i) => 2 ** i).filter(
    (tick) => tick >= least / 1.1 && tick <= most * 1.1,
  );
  return { scale: scaleLog([least / 1.1, most * 1.1], range), ticks, format: String, title };
}

/** The SNR that the target needs against K, with a curve for each decoder of each file. */
export function plotThresholds(
  files: readonly { results: ThresholdResults; prefix?: string }[],
  options: PlotOptions = {},
): string {
  const { axis = 'esn0', metric = 'fer' } = options;
  if ((axis !== 'esn0' && axis !== 'ebn0') || metric !== 'fer')
    throw new InputError(
      say`thresholds are drawn as esn0 or ebn0 against K: drop {metric}, or choose one of those`,
      'axis',
    );
  const curves = files.flatMap(({ results, prefix }) => {
    const { thresholds } = results;
    const lead = prefix ? `${prefix}: ` : '';
    const variants = thresholds.filter((one, i) => thresholds.findIndex((other) => isSameVariant(one, other)) === i);
    return variants.map((variant) => ({
      label: lead + decoderTitle(variant),
      decoder: variant.decoder,
      caption: lead + describeSearch(results),
      points: thresholds
        .filter((one) => isSameVariant(one, variant) && one.esn0 !== null)
        .map(({ k, esn0, esn0Interval, [axis]: value }) => ({
          ...{ x: k, value },
          interval: esn0Interval!.map((end) => end + value! - esn0!) as [number, number],
        }))
        .sort((a, b) => a.x - b.x),
    }));
  });
  const styles = stylesOf(curves);
  const series: Series[] = curves.map((curve, index) => ({ ...curve, index, style: styles[index] }));
  const points = series.flatMap((one) => one.points);
  if (points.length === 0) throw new InputError('no threshold has been found yet: resume the run');
  const ends = points.flatMap(({ interval }) => interval!);
  const { across, up } = frameOf(options);
  const y = linearAxis(
    scaleLinear([Math.min(...ends) - 0.1, Math.max(...ends) + 0.1], up).nice(7),
    `Required ${AXES[axis]}`,
    7,
  );
  const x = sizeAxis(
    points.map((point) => point.x),
    across,
  );
  return drawFigure(series, x, y, options);
}
