// In Node 20, `{ ...a, b }` gives each object that it makes a hidden class of its own, and whatever reads one then misses
// its inline caches. That is a quarter of the time of a small call. `{ ...null, ...a, b }` means the same, and does not.
import { parseAst } from 'vite';

/** Where the object literals open that start with a spread and go on. */
function* openings(node) {
  if (node.type === 'ObjectExpression' && node.properties.length > 1 && node.properties[0].type === 'SpreadElement')
    yield node.start + 1;
  for (const child of Object.values(node)) if (child && typeof child === 'object') yield* openings(child);
}

export function withSteadySpreads(code) {
  const cuts = [0, ...openings(parseAst(code))].sort((a, b) => a - b);
  return cuts.map((cut, i) => code.slice(cut, cuts[i + 1])).join('...null,');
}

/** A plug-in for Vite. It works on the finished chunks, since a minifier would undo it. */
export const steadySpreads = {
  name: 'steady-spreads',
  generateBundle(_, files) {
    for (const file of Object.values(files)) if (file.type === 'chunk') file.code = withSteadySpreads(file.code);
  },
};
