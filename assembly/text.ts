// The loops over the bytes of a text table; src/formats/text/scanner.ts calls them. They run on the host, so they have
// no twins. The text ends with a line break and then a zero, so no loop needs to test for its end.

/** Powers of ten are tabled this far each way from address 0, each as a double and what that lacks of the true power. */
export const MOST_POWER = 80;
/** A double holds the powers up to this one exactly. */
const EXACT_POWER = 22;
/** What a function returns for an address, if the bytes are not what it reads. */
const NONE: usize = 0;

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const OPEN = 40;
const CLOSE = 41;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const E = 101;
const I = 105;
const J = 106;
/** The bit that sets a small letter apart from its capital. */
const SMALL = 32;

declare function parseNumber(start: usize, end: usize): f64;
declare function isLabel(start: usize, end: usize): bool;

/** Where the last call stopped. */
export let stop: usize = 0;
/** The decimal marks so far: 1 for the point, and 2 for the comma. */
export let marks = 0;
/** The values in each of the rows that were read, and the cells in the last. */
export let width = 0;
export let cells = 0;

let delimiter = 0;
/** What may pad a cell beside spaces, and what may stand for a decimal point. */
let padding = 0;
let otherMark = 0;

function byteAt(at: usize): i32 {
  return load<u8>(at);
}

function isDigit(byte: i32): bool {
  return <u32>(byte - ZERO) < 10;
}

function isLineEnd(byte: i32): bool {
  return byte == LF || byte == CR;
}

/** The signs of samples cannot be predicted, so this has no branch. */
function afterSign(at: usize): usize {
  return at + <usize>(((byteAt(at) - PLUS) & ~(MINUS - PLUS)) == 0);
}

function afterPadding(at: usize): usize {
  while (byteAt(at) == SPACE || byteAt(at) == padding) at++;
  return at;
}

export function lineEnd(at: usize): usize {
  let ends = 0;
  for (; ends == 0; at += 16) {
    const bytes = v128.load(at);
    ends = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, i8x16.splat(<i8>CR))));
  }
  return at - 16 + ctz(ends);
}

/** Where the line after the one that ends here starts. Any CRs before an LF belong to it. */
export function nextLine(end: usize): usize {
  let last = end;
  while (byteAt(last) == CR) last++;
  return (byteAt(last) == LF ? last : end) + 1;
}

/** Counts the lines that start as numbers do, up to the first that does not. */
export function passNumbers(at: usize): i32 {
  let count = 0;
  for (; ; count++) {
    let first = at;
    while (byteAt(first) == SPACE) first++;
    if (!inline.always(isDigit(byteAt(inline.always(afterSign(first)))))) break;
    at = inline.always(nextLine(inline.always(lineEnd(at))));
  }
  stop = at;
  return count;
}

function powerOfTen(power: i32, part: i32): f64 {
  return load<f64>(16 * (MOST_POWER + power) + 8 * part);
}

/** The first 26 bits of a number. Products of such halves are exact. */
function upperHalf(value: f64): f64 {
  const scaled = value * <f64>((1 << 27) + 1);
  return scaled - (scaled - value);
}

/**
 * The double nearest to digits·10^power, by Dekker's exact product (Numerische Mathematik 18, 1971). It is NaN beyond
 * the table, or too near to halfway between two doubles to tell.
 * @param isCut Whether more digits followed.
 */
function nearest(digits: u64, power: i32, isCut: bool): f64 {
  if (abs(power) > MOST_POWER) return NaN;
  // The last 11 bits may be too many for a double.
  const low = digits >> 53 ? digits & 2047 : 0;
  const high = <f64>(digits - low);
  const scale = powerOfTen(power, 0);
  const product = high * scale;
  const a = upperHalf(high);
  const b = upperHalf(scale);
  const lost = a * b - product + a * (scale - b) + (high - a) * b + (high - a) * (scale - b);
  const rest = lost + high * powerOfTen(power, 1) + <f64>(<i32>low) * scale;
  // This is far more than rounding can have moved the rest.
  const doubt = 1e-26 * product + (isCut ? scale : 0);
  const value = product + (rest + doubt);
  return value == product + (rest - doubt) ? value : NaN;
}

/** Stores a number such as -1.5e3 as the very value that `Number` gives, and returns where it ends. */
function readNumber(start: usize, to: usize): usize {
  const first = inline.always(afterSign(start));
  let digits: u64 = 0;
  let power = 0;
  let isCut = false;
  let at = first;
  let byte = byteAt(at);
  for (; isDigit(byte); byte = byteAt(++at)) {
    if (digits < 1_000_000_000_000_000_000) digits = 10 * digits + <u64>(byte - ZERO);
    else {
      isCut = true;
      power++;
    }
  }
  if (byte == POINT || (byte == otherMark && at > first && isDigit(byteAt(at + 1)))) {
    if (at == first && !isDigit(byteAt(at + 1))) return NONE;
    marks |= byte == POINT ? 1 : 2;
    for (byte = byteAt(++at); isDigit(byte); byte = byteAt(++at)) {
      if (digits < 1_000_000_000_000_000_000) {
        digits = 10 * digits + <u64>(byte - ZERO);
        power--;
      } else isCut = true;
    }
  }
  if (at == first) return NONE;
  if ((byte | SMALL) == E) {
    const way = 1 - 2 * <i32>(byteAt(at + 1) == MINUS);
    at = inline.always(afterSign(at + 1));
    if (!isDigit(byteAt(at))) return NONE;
    let exponent = 0;
    // It stops growing far beyond the length of any text.
    for (; isDigit(byteAt(at)); at++) exponent = min(10 * exponent + byteAt(at) - ZERO, 100_000_000);
    power += way * exponent;
  }
  const isExact = digits >> 53 == 0 && <u32>-power <= <u32>EXACT_POWER;
  let size = isExact ? <f64>(<i64>digits) / powerOfTen(-power, 0) : nearest(digits, power, isCut);
  if (isNaN(size)) size = parseNumber(first, at);
  store<u64>(to, reinterpret<u64>(size) | ((<u64>(byteAt(start) == MINUS)) << 63));
  return at;
}

/** `1+2j`, `1+-2i` or `(1+2j)`. */
function readComplex(start: usize, to: usize): usize {
  const isBracketed = byteAt(start) == OPEN;
  let at = readNumber(start + <usize>isBracketed, to);
  if (at == NONE || afterSign(at) == at) return NONE;
  at = readNumber(byteAt(at) == PLUS && byteAt(at + 1) == MINUS ? at + 1 : at, to + 8);
  if (at == NONE || (byteAt(at) != I && byteAt(at) != J)) return NONE;
  return !isBracketed ? at + 1 : byteAt(at + 1) == CLOSE ? at + 2 : NONE;
}

/** Stores each bit of a cell that is a run of them, such as 1011. */
function readBits(start: usize, to: usize): usize {
  let at = start;
  for (; (byteAt(at) & ~1) == ZERO; at++) store<f64>(to + 8 * (at - start), <f64>(byteAt(at) & 1));
  const next = byteAt(at);
  return at > start && (next == delimiter || next == SPACE || next == TAB || isLineEnd(next)) ? at : NONE;
}

/** Where a cell that is not read ends, if it is a number or a label. */
function passCell(start: usize, spare: usize): usize {
  let end = start;
  while (byteAt(end) != delimiter && !isLineEnd(byteAt(end)) && !(delimiter == SPACE && byteAt(end) == TAB)) end++;
  const before = marks;
  const isNumber = readNumber(start, spare) == end;
  marks = before;
  return isNumber || isLabel(start, end) ? end : NONE;
}

/**
 * Reads up to `most` lines of numbers and labels, as long as each gives as many values as the first, and returns how many.
 * @param unread A byte for each of the first `listed` columns, which is 1 if that is not read.
 * @param chosen How many columns are read, if no others are.
 */
export function readRows(
  at: usize,
  to: usize,
  most: i32,
  firstColumn: i32,
  parting: i32,
  unread: usize,
  listed: i32,
  chosen: i32,
  complex: bool,
  areBits: bool,
): i32 {
  delimiter = parting;
  padding = parting == TAB ? SPACE : TAB;
  otherMark = parting == COMMA ? POINT : COMMA;
  let rows = 0;
  let marksOfRows = marks;
  for (stop = at; rows < most; rows++) {
    const row = to;
    let column = firstColumn;
    let cellsRead = 0;
    for (at = inline.always(afterPadding(stop)); at != NONE && !inline.always(isLineEnd(byteAt(at))); column++) {
      let end = NONE;
      if (column < listed ? byteAt(unread + column) : chosen) end = passCell(at, to);
      else {
        cellsRead++;
        if (areBits) end = inline.always(readBits(at, to));
        if (end != NONE) to += 8 * (end - at);
        else {
          end = complex ? readComplex(at, to) : inline.always(readNumber(at, to));
          to += complex ? 16 : 8;
        }
      }
      at = end == NONE || byteAt(end) == parting ? end : inline.always(afterPadding(end));
      if (at == NONE) break;
      if (byteAt(at) == parting) at = inline.always(afterPadding(at + 1));
      else if (!inline.always(isLineEnd(byteAt(at))) && !(parting == SPACE && at > end)) at = NONE;
    }
    const values = <i32>(to - row) / 8;
    if (at == NONE || cellsRead < max(chosen, 1) || marks == 3 || (rows > 0 && values != width)) break;
    width = values;
    cells = column - firstColumn;
    marksOfRows = marks;
    stop = inline.always(nextLine(at));
    // The zero after the text would pass for a label's first byte.
    if (byteAt(stop) == 0) most = 0;
  }
  marks = marksOfRows;
  return rows;
}
