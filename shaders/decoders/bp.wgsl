// One iteration of flooding belief propagation (BP; Arıkan, 2008): SCAN's two updates, (7) and (8) of arXiv:1911.08763,
// the first level by level from x to u, and the second back to x.
// Each inner level has one row of `messages`. Its L replaces its R on the way to u, and its R that L on the way back.
// Addresses and halves are in quads here.

// Two beliefs for each of four kernels.
struct Halves { upper: vec4f, lower: vec4f }

fn towardU(l: Halves, r: Halves) -> Halves {
  return Halves(checkNode(l.upper, variableNode(l.lower, r.lower)), variableNode(checkNode(l.upper, r.upper), l.lower));
}

// (8) is (7) with L and R exchanged.
fn towardX(l: Halves, r: Halves) -> Halves { return towardU(r, l); }

fn halvesAt(at: u32, half: u32) -> Halves { return Halves(quad(at), quad(at + half)); }

fn lastR(at: u32) -> vec4f { return select(quad(at), NEUTRAL, params.isFirst != 0); }

fn setHalves(at: u32, half: u32, x: Halves) {
  setQuad(at, x.upper);
  setQuad(at + half, x.lower);
}

// Within a quad only x and y of each half count.
fn asPairs(x: vec4f) -> Halves { return Halves(x, x.zwzw); }
fn fromPairs(x: Halves) -> vec4f { return vec4f(x.upper.xy, x.lower.xy); }
fn asLeaves(x: vec4f) -> Halves { return asPairs(x.xzyw); }
fn fromLeaves(x: Halves) -> vec4f { return fromPairs(x).xzyw; }

// The last two levels of a node of four leaves, there and back. Returns its bits of u.
fn turnAtLeaves(node: u32, pairs: u32, free: u32) -> u32 {
  let l = asPairs(quad(node));
  let pairL = asLeaves(fromPairs(towardU(l, asPairs(lastR(pairs)))));
  let leafR = asLeaves(select(CERTAIN, NEUTRAL, lowFour(free)));
  let pairR = fromLeaves(towardX(pairL, leafR));
  setQuad(pairs, pairR);
  setQuad(node, fromPairs(towardX(l, asPairs(pairR))));
  return hardBits(fromLeaves(towardU(pairL, leafR))) & free;
}

@compute @team fn bp() {
  let quads = params.length >> 2;
  var beliefs = params.intrinsic >> 2;
  var row = params.messages >> 2;
  for (var half = quads >> 1; half > 0; half >>= 1) {
    for (var pair = member; pair < (quads >> 1); pair += TEAM) {
      let i = pair + (pair & ~(half - 1));
      setHalves(row + i, half, towardU(halvesAt(beliefs + i, half), Halves(lastR(row + i), lastR(row + i + half))));
    }
    syncTeam();
    beliefs = row;
    row += quads;
  }
  let u = wordsAt(params.decided);
  for (var w = member; w < params.wordCount; w += TEAM) {
    let free = tables[params.informationMask + w];
    var bits = 0u;
    for (var i = 0u; i < 8; i++) { bits |= turnAtLeaves(beliefs + 8 * w + i, row + 8 * w + i, free >> (4 * i)) << (4 * i); }
    words[u + w] = bits;
  }
  syncTeam();
  if (member == 0) { transform(u, u); }
  for (var half = 1u; half < quads; half *= 2) {
    row -= quads;
    let isRoot = 2 * half == quads;
    beliefs = select(row - quads, params.intrinsic >> 2, isRoot);
    let destination = select(beliefs, params.extrinsic >> 2, isRoot);
    for (var pair = member; pair < (quads >> 1); pair += TEAM) {
      let i = pair + (pair & ~(half - 1));
      setHalves(destination + i, half, towardX(halvesAt(beliefs + i, half), halvesAt(row + i, half)));
    }
    syncTeam();
  }
}
