// A team's work on one block's packed bits. Member m takes words m, m + TEAM, and so on. The stage needs the table `crcRows`.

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

// Bit r says whether row r of `crcParityRows` fails. There are at most 32.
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

// A random payload: the words of Threefry's message stream, masked to the payload's positions.
@compute @team fn drawMessage() {
  let wordCount = params.blocks * params.wordCount;
  for (var first = 4 * member; first < wordCount; first += 4 * TEAM) {
    let random = draw(first >> 2, MESSAGE_STREAM);
    for (var w = first; w < min(first + 4, wordCount); w++) {
      words[wordsAt(params.sentMessage) + w] = random[w & 3] & tables[params.payloadMask + w];
    }
  }
}

// The all-zero codeword, which the Monte Carlo construction sends.
@compute fn zeroCodeword() {
  for (var w = 0u; w < params.wordCount; w++) { words[wordsAt(params.codeword) + w] = 0; }
}

// Appends the CRC to the sent message, applies any precoder, and encodes: x = u·F^⊗n (Arıkan, 2009). A systematic code
// corrects u until x holds the message; src/code/bits.ts explains that loop.
@compute @team fn encode() {
  let message = wordsAt(params.sentMessage);
  let codeword = wordsAt(params.codeword);
  let u = wordsAt(params.u);
  var checkBits = syndromeOf(message);
  for (var row = params.crcRows; row < params.crcRowsEnd; row += params.wordCount + 1) {
    let position = tables[row] & ~ROW_CONSTANT;
    if (((position >> 5) & (TEAM - 1)) == member) { words[message + (position >> 5)] |= (checkBits & 1) << (position & 31); }
    checkBits >>= 1;
  }
  for (var w = member; w < params.wordCount; w += TEAM) { words[u + w] = words[message + w]; }
  precodeTogether(u, false);
  loop {
    transformTogether(u, codeword);
    if (params.systematic == 0) { break; }
    var wrongWords = 0u;
    for (var w = member; w < params.wordCount; w += TEAM) {
      let wrong = (words[codeword + w] ^ words[message + w]) & tables[params.informationMask + w];
      words[u + w] ^= wrong;
      wrongWords += u32(wrong != 0);
    }
    if (agreed(teamTotal(wrongWords)) == 0) { break; }
  }
}

// Ends a round. Reads the message off the decided codeword, as u = x·F^⊗n unless the code is systematic, tests its CRC and
// counts its errors. With R₀ it also makes the test of arXiv:1911.08763: the codeword must equal the signs of L₀·R₀.
// A bit of which neither knows anything is a guess, and any guess that makes a codeword would pass that test.

// A word's signs, and 1 if any of its bits is a guess.
fn readPosterior(w: u32) -> vec2u {
  var word = 0u;
  var guesses = 0u;
  var i = 8 * w + 8;
  loop {
    i--;
    let own = quad((params.intrinsic >> 2) + i);
    let others = quad((params.extrinsic >> 2) + i);
    word = 16 * word + hardBits(variableNode(own, others));
    guesses |= u32(any((own == NEUTRAL) & (others == NEUTRAL)));
    continuing { break if (i & 7) == 0; }
  }
  return vec2u(word, guesses);
}

@compute @team fn check() {
  var failures = 0u;
  var bitErrors = 0u;
  for (var first = 0u; first < params.blocks * params.wordCount; first += params.wordCount) {
    let decided = wordsAt(params.decided) + first;
    let message = wordsAt(params.message) + first;
    for (var w = member; w < params.wordCount; w += TEAM) {
      var word = words[decided + w];
      if (params.signs != UNUSED) { word = words[wordsAt(params.signs) + first + w]; }
      if (params.extrinsic != UNUSED) {
        let posterior = readPosterior(first + w);
        word = posterior.x;
        failures += posterior.y & params.refusesGuesses;
      }
      failures += u32(word != words[decided + w]);
      words[message + w] = word;
    }
    if (params.systematic == 0) { transformTogether(decided, message); }
    precodeTogether(message, true);
    failures += u32(syndromeOf(message) != 0);
    for (var w = member; w < select(params.wordCount, 0, params.sentMessage == UNUSED); w += TEAM) {
      let wrong = words[message + w] ^ words[wordsAt(params.sentMessage) + first + w];
      bitErrors += countOneBits(wrong & tables[params.payloadMask + first + w]);
    }
  }
  let totals = vec2u(teamTotal(bitErrors), teamTotal(failures));
  if (member == 0) {
    words[wordsAt(params.outcome) + OUTCOME_BIT_ERRORS] = totals.x;
    words[wordsAt(params.outcome) + OUTCOME_PASSED] = u32(totals.y == 0);
  }
}

// Replaces each of some codewords by its message, as `check` reads it off.
@compute @team fn readMessages() {
  for (var row = member; row < params.codewordCount; row += TEAM) {
    let word = wordsAt(params.codewords) + row * params.wordCount;
    if (params.systematic == 0) { transform(word, word); }
    precode(word, true);
  }
}

// One trial of the Monte Carlo construction (Arıkan, 2009): SC that is told every earlier bit of the all-zero word.
// Replaces L₀ by each bit channel's error probability, 1 / (1 + e^|LLR|).
@compute @team fn polarize() {
  let first = params.intrinsic >> 2;
  let quads = params.length >> 2;
  for (var half = quads >> 1; half > 0; half >>= 1) {
    for (var pair = member; pair < (quads >> 1); pair += TEAM) {
      let i = first + pair + (pair & ~(half - 1));
      let a = quad(i);
      let b = quad(i + half);
      setQuad(i, checkNode(a, b));
      setQuad(i + half, variableNode(a, b));
    }
    syncTeam();
  }
  for (var i = first + member; i < first + quads; i += TEAM) {
    let l = quad(i);
    let pairs = vec4f(checkNode(l, l.zwzw).xy, variableNode(l, l.zwzw).xy);
    let ratio = toRatio(select(checkNode(pairs, pairs.yxwz), variableNode(pairs, pairs.yxwz), vec4<bool>(false, true, false, true)));
    setQuad(i, min(ratio, vec4f(1)) / (ratio + 1));
  }
}

// Fills each word with `perWord` bits, evenly spaced, from the positions in `sources`.
@compute @team fn pickBits() {
  for (var w = member; w * params.perWord < params.sourcesEnd - params.sources; w += TEAM) {
    var word = 0u;
    for (var i = 0u; i < params.perWord; i++) {
      let position = tables[params.sources + w * params.perWord + i];
      word |= ((words[wordsAt(params.fromBits) + (position >> 5)] >> (position & 31)) & 1) << (i * 32 / params.perWord);
    }
    words[wordsAt(params.toBits) + w] = word;
  }
}
