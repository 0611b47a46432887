// TS 38.212's polar chains, one step after another as the standard lists them. Only the tables come from src/.
import { inputInterleaver, SEQUENCE_5G, subBlockInterleaver } from '../../src/nr/sequences.js';

const GENERATORS = { 6: [6, 5, 0], 11: [11, 10, 9, 5, 0], 24: [24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0] };
const zeros = (count) => Array(Math.max(count, 0)).fill(0);

/** 5.1, by long division. */
function crcBits(bits, width) {
  const rest = [...bits, ...zeros(width)];
  for (let i = 0; i < bits.length; i++)
    if (rest[i]) for (const power of GENERATORS[width]) rest[i + width - power] ^= 1;
  return rest.slice(bits.length);
}

/** 5.3.1. */
function motherLength(K, E, nMax) {
  const above = Math.ceil(Math.log2(E));
  const n1 = E <= (9 / 8) * 2 ** (above - 1) && K / E < 9 / 16 ? above - 1 : above;
  return 2 ** Math.max(Math.min(n1, Math.ceil(Math.log2(8 * K)), nMax), 5);
}

/** 5.4.1.1. */
function usableChannels(K, E, N) {
  const J = subBlockInterleaver(N);
  const frozen = new Set(E >= N ? [] : K / E <= 7 / 16 ? J.slice(0, N - E) : J.slice(E));
  if (E < N && K / E <= 7 / 16) {
    const count = Math.ceil(E >= (3 * N) / 4 ? (3 * N) / 4 - E / 2 : (9 * N) / 16 - E / 4);
    for (let i = 0; i < count; i++) frozen.add(i);
  }
  return SEQUENCE_5G.filter((q) => q < N && !frozen.has(q));
}

/** 5.3.1.2. */
function polarEncode(c, E, N, nPC) {
  const K = c.length;
  const QI = usableChannels(K, E, N).slice(-(K + nPC));
  const nWm = nPC > 0 && E - K + 3 > 192 ? 1 : 0;
  const QPC = QI.slice(0, nPC - nWm);
  const ones = (q) => q.toString(2).replaceAll('0', '').length;
  const best = QI.slice(nPC);
  if (nWm) QPC.push(best.findLast((q) => ones(q) === Math.min(...best.map(ones))));
  const y = zeros(5);
  const u = zeros(N);
  for (let n = 0, k = 0; n < N; n++) {
    y.push(y.shift());
    if (QPC.includes(n)) u[n] = y[0];
    else if (QI.includes(n)) y[0] ^= u[n] = c[k++];
  }
  const transform = (v) => {
    if (v.length === 1) return v;
    const [left, right] = [v.slice(0, v.length / 2), v.slice(v.length / 2)].map(transform);
    return [...left.map((bit, i) => bit ^ right[i]), ...right];
  };
  return transform(u);
}

/** 5.4.1.3. */
function interleaveTriangle(e) {
  const T = Math.ceil((Math.sqrt(8 * e.length + 1) - 1) / 2);
  let k = 0;
  const v = Array.from({ length: T }, (_, i) => Array.from({ length: T - i }, () => e[k++]));
  return v.flatMap((_, j) => v.map((row) => row[j])).filter((bit) => bit !== undefined);
}

function sendBlock(c, E, nMax, nPC) {
  const K = c.length;
  const N = motherLength(K, E, nMax);
  const d = polarEncode(c, E, N, nPC);
  const y = subBlockInterleaver(N).map((j) => d[j]);
  return zeros(E).map((_, k) => (E >= N ? y[k % N] : K / E <= 7 / 16 ? y[k + N - E] : y[k]));
}

/** 6.3.1. */
function encodeUci(a, E) {
  const A = a.length;
  const C = (A >= 360 && E >= 1088) || A >= 1013 ? 2 : 1;
  const filled = [...zeros(Math.ceil(A / C) * C - A), ...a];
  const g = zeros(C).flatMap((_, r) => {
    const block = filled.slice((r * filled.length) / C, ((r + 1) * filled.length) / C);
    const c = [...block, ...crcBits(block, A < 20 ? 6 : 11)];
    return interleaveTriangle(sendBlock(c, Math.floor(E / C), 10, A < 20 ? 3 : 0));
  });
  return [...g, ...zeros(E - g.length)];
}

/** 7.1 and 7.3. */
export function encodeNr(chain, payload, E, rnti = 0) {
  if (chain === 'uci') return encodeUci([...payload], E);
  const a = [...payload, ...zeros(12 - payload.length)];
  const crc = crcBits([...Array(chain === 'dci' ? 24 : 0).fill(1), ...a], 24);
  const c = [...a, ...crc.map((bit, i) => (i < 8 ? bit : bit ^ ((rnti >> (23 - i)) & 1)))];
  const interleaved = inputInterleaver(c.length).map((k) => c[k]);
  return sendBlock(interleaved, E, 9, 0);
}

/** TS 38.211, 5.2.1. */
export function gold(cInit, length) {
  const x1 = [1, ...zeros(30)];
  const x2 = zeros(31).map((_, i) => (cInit >> i) & 1);
  for (let n = 0; n < 1600 + length; n++) {
    x1.push(x1[n + 3] ^ x1[n]);
    x2.push(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n]);
  }
  return zeros(length).map((_, n) => x1[n + 1600] ^ x2[n + 1600]);
}
