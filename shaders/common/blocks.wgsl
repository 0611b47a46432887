// Random words that hold for a block of symbols.
// import common/random

// Block b has word b mod 4 of draw `first + b / 4`. Four neighbouring symbols meet at most two draws.
fn wordsOfBlocks(blocks: vec4u, first: u32, stream: u32) -> vec4u {
  let draws = first + (blocks >> vec4u(2));
  let low = draw(draws.x, stream);
  var high = low;
  if (draws.w != draws.x) { high = draw(draws.w, stream); }
  let at = blocks & vec4u(3);
  let fromLow = vec4u(low[at.x], low[at.y], low[at.z], low[at.w]);
  return select(vec4u(high[at.x], high[at.y], high[at.z], high[at.w]), fromLow, draws == draws.xxxx);
}
