import { expect, test } from 'vitest';
import { completed, declarationsOf, expanded, shaderSource } from '../../src/engine/gpu/shader-source.js';

const squeezed = (source) => source.replace(/[\s,]/g, '');

test.each([
  '@compute fn work(@builtin(global_invocation_id) id: vec3u) {}',
  '@compute @team fn work(\n  @builtin(global_invocation_id) id: vec3u,\n) {}',
])('the entry point %j confirms its loops', (source) => {
  expect(squeezed(completed(source))).toContain('{workBody(id);confirmLoops();}fnworkBody(id:vec3u){}');
});

test('an entry point without arguments claims its frame', () => {
  expect(squeezed(completed('@compute fn work() {}'))).toContain(
    'confirmLoops();}fnworkBody(id:vec3ugroup:vec3u){if(!claimFrame(id.xgroup.x)){return;}}',
  );
});

test('an entry point that cannot be given the check is refused', () => {
  expect(() => completed('@workgroup_size(4) @compute\nfn work() {}')).toThrow(/without its check of loops/);
});

test('a template is repeated for each size, and takes constants into its names', () => {
  const source = '// for n above LEAST up to 16\nfn f{n}() { f{n/2}(); }\n// end for\nfn g{LEAST}() {}';
  expect(expanded(source, { LEAST: 4 })).toBe('fn f8() { f4(); }\nfn f16() { f8(); }\n\nfn g4() {}');
  expect(() => shaderSource('sc', 'exact', [], { TEAM: 1 })).toThrow(/BLOCK_LEAVES/);
});

test("a declaration uses neither its own variables nor others' fields", () => {
  const [[name, { uses }]] = declarationsOf('fn f(a: A) {\n  let b = g(a.c);\n  b += D;\n}\n');
  expect([name, uses]).toEqual(['f', ['fn', 'f', 'A', 'let', 'g', 'D']]);
});

test('a shader holds what its kernel reaches, from the nearest file and in its own form', () => {
  const [alone, team] = [1, 32].map((TEAM) => shaderSource('correlate', 'wide', [], { TEAM }));
  expect(alone.match(/fn times\(\w+: \w+/g)).toEqual(['fn times(a: Complex']);
  expect([alone, team].map((source) => source.includes('workgroupBarrier'))).toEqual([false, true]);
  expect([/SQUEEZED_LLR/.test(alone), /threefry|fn checkNode/.test(alone)]).toEqual([true, false]);
});
