// Sums that round alike whether one invocation has the frame or a team.

// Adds each member's term to a total, in the members' order. Every member gets the result.
fn addInOrder(total: vec4f, term: vec4f) -> vec4f {
  offer(term);
  var sums = total + offerOf(0);
  if (TEAM > 1) { for (var other = 1u; other < TEAM; other++) { sums += offerOf(other); } }
  return sums;
}
