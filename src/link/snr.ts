import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';

/** Es/N0 = 1/(2σ²), in dB. */
export function esn0FromVariance(variance: number): number {
  return 10 * Math.log10(1 / (2 * variance));
}

export function varianceFromEsn0(esn0Db: number): number {
  return 0.5 * 10 ** (-esn0Db / 10);
}

/** Eb/N0 = Es/N0 / R, in dB, where R is payload bits a symbol. */
export function ebn0FromVariance(variance: number, rate: number): number {
  return esn0FromVariance(variance * rate);
}

export function varianceFromEbn0(ebn0Db: number, rate: number): number {
  return varianceFromEsn0(ebn0Db) / rate;
}

/** The BSC that hard decisions make of an AWGN channel: Q(1/σ). */
export function crossoverFromVariance(variance: number): number {
  return erfc(1 / Math.sqrt(2 * variance)) / 2;
}

export function varianceFromCrossover(crossover: number): number {
  return 1 / (2 * erfcinv(2 * crossover) ** 2);
}

/** The erasure channel with the Bhattacharyya parameter of an AWGN channel. */
export function erasureFromVariance(variance: number): number {
  return Math.exp(-1 / (2 * variance));
}

export function varianceFromErasure(erasure: number): number {
  return -1 / (2 * Math.log(erasure));
}
