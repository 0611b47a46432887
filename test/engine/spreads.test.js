import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { withSteadySpreads } from '../../scripts/spreads.js';

test("the build's spreads give the same objects, and those share a hidden class", () => {
  const source = `const [a, make] = [{ σ: '😀{...a, b}', n: 1 }, ({ ...rest }) => ({ ...rest, n: 2, b: { ...rest, c: 3 } })];`;
  const program = `${withSteadySpreads(source)} for (let i = 0; i < 100; i++) make(a);
    JSON.stringify([make(a), %HaveSameMap(make(a), make(a)), %HaveSameMap(make(a).b, make(a).b)])`;
  expect(String(execFileSync(process.execPath, ['--allow-natives-syntax', '-p', program]))).toBe(
    '[{"σ":"😀{...a, b}","n":2,"b":{"σ":"😀{...a, b}","n":1,"c":3}},true,true]\n',
  );
});
