// Makes a shader count the bytes that it loads from and stores to writable storage arrays. Registers, workgroup memory and
// read-only tables are free, and no cache is assumed.
import { TOTALS } from './buffers.js';

const COUNTER = `
var<private> bytesMoved: u32;
fn counted(bytes: u32, index: u32) -> u32 { bytesMoved += bytes; return index; }
fn reportBytes() { addToTotal(${TOTALS.indexOf('bytesMoved')}, bytesMoved); }`;

function withCountedArray(code: string, name: string, elementBytes: number): string {
  // From the end, so that the places of earlier matches hold.
  for (const { index } of [...code.matchAll(new RegExp(`(?<![\\w.])${name}\\[`, 'g'))].reverse()) {
    const start = index + name.length + 1;
    let end = start;
    for (let depth = 1; depth > 0; end++) depth += { '[': 1, ']': -1 }[code[end]] ?? 0;
    const isComponent = /^(\[|\.[xyzw]\b)/.test(code.slice(end, end + 3));
    const counted = `counted(${isComponent ? 4 : elementBytes}u, u32(${code.slice(start, end - 1)}))`;
    code = code.slice(0, start) + counted + code.slice(end - 1);
  }
  return code;
}

/** For a source from `shaderSource`, whose entry point ends by confirming its loops. */
export function countingSource(source: string): string {
  let code = source.replace(/\/\/.*/g, '');
  for (const [, name, type] of code.matchAll(/var<storage, read_write> (\w+): array<(.+)>;/g))
    code = withCountedArray(code, name, 4 * Number(/(?:vec|, )(\d)/.exec(type)?.[1] ?? 1));
  return code.replace('confirmLoops(); }', 'confirmLoops(); reportBytes(); }') + COUNTER;
}
