// A team's work on one block's packed bits. Member m takes words m, m + TEAM, and so on. The stage needs the table `crcRows`.
// import common/bits
// import common/precoder

// destination = source·F^⊗n, which all members can then read.
fn transformTogether(source: u32, destination: u32) {
  for (var w = member; w < params.wordCount; w += TEAM) { words[destination + w] = transformWord(words[source + w]); }
  syncTeam();
  for (var half = 1u; half < params.wordCount; half *= 2) {
    for (var pair = member; pair < (params.wordCount >> 1); pair += TEAM) {
      let w = destination + pair + (pair & ~(half - 1));
      words[w] ^= words[w + half];
    }
    syncTeam();
  }
}

// Offers are floats, which hold whole numbers exactly below 2²⁴.
fn teamTotal(count: u32) -> u32 {
  offer(vec4f(f32(count)));
  var total = 0u;
  for (var other = 0u; other < TEAM; other++) { total += u32(offerOf(other).x); }
  return total;
}

// Bit r says whether row r of src/code/packed-bits.ts fails. There are at most 32.
fn syndromeOf(message: u32) -> u32 {
  var own = 0u;
  var bit = 1u;
  for (var row = params.crcRows; row < params.crcRowsEnd; row += params.wordCount + 1) {
    var covered = select(0, tables[row] & ROW_CONSTANT, member == 0);
    for (var w = member; w < params.wordCount; w += TEAM) { covered ^= words[message + w] & tables[row + 1 + w]; }
    own |= (countOneBits(covered) & 1) * bit;
    bit += bit;
  }
  offer(vec4f(f32(own & 0xffff), f32(own >> 16), 0, 0));
  var halves = vec2u(0);
  for (var other = 0u; other < TEAM; other++) { halves ^= vec2u(offerOf(other).xy); }
  return halves.x | (halves.y << 16);
}

// Each bit depends on those before it, so one member does it all.
fn precodeTogether(first: u32, inverse: bool) {
  if (params.precoderMasks == params.precoderMasksEnd) { return; }
  syncTeam();
  if (member == 0) { precode(first, inverse); }
  syncTeam();
}
