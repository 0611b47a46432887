import betainc from '@stdlib/math-base-special-betainc';
import betaQuantile from '@stdlib/stats-base-dists-beta-quantile';

/** The exact (Clopper–Pearson) 95% interval of a rate. */
export function exactInterval(events: number, trials: number): [number, number] {
  return [
    events === 0 ? 0 : betaQuantile(0.025, events, trials - events + 1),
    events === trials ? 1 : betaQuantile(0.975, events + 1, trials - events),
  ];
}

/** McNemar's exact two-sided p-value, from the frames that only the one and only the other decoder lost. */
export function pairedPValue(onlyFirst: number, onlySecond: number): number {
  const fewer = Math.min(onlyFirst, onlySecond);
  const more = Math.max(onlyFirst, onlySecond);
  return fewer === more ? 1 : Math.min(1, 2 * betainc(0.5, more, fewer + 1));
}
