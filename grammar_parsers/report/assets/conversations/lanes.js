// The lanes beside posts in time order. A line joins each post to the next of its strand.

// Lane 0 is for posts that are joined to none.
const LANES = 8;
// A strand that falls silent for more rows than this gives up its lane.
const LONGEST_SILENCE = 60;

// For each row its `lane`, whether a line `arrives` at it, and `below` it each lane's colour plus 1.
function lanesOf(items, strands, colours, room = LANES) {
  const [nexts, latest] = [[], new Map()];
  for (let at = items.length - 1; at >= 0; at--) {
    const next = latest.get(strands[items[at]]);
    nexts[at] = next - at <= LONGEST_SILENCE ? next : -1;
    latest.set(strands[items[at]], at);
  }
  const [awaits, held] = [new Array(room).fill(-1), new Uint8Array(room)];
  const plan = { room, lane: new Uint8Array(items.length), arrives: [], below: new Uint8Array(items.length * room), width: 1 };
  items.forEach((item, at) => {
    let lane = awaits.indexOf(at);
    plan.arrives[at] = lane >= 0;
    if (lane < 0 && nexts[at] >= 0) {
      lane = awaits.indexOf(-1, 1);
      // With no lane free, the strand that has longest to wait is broken off.
      if (lane < 0) lane = awaits.indexOf(Math.max(...awaits));
    }
    if (lane > 0) [awaits[lane], held[lane]] = [nexts[at], nexts[at] < 0 ? 0 : colours[item] + 1];
    plan.lane[at] = Math.max(lane, 0);
    plan.width = Math.max(plan.width, lane + 1);
    plan.below.set(held, at * room);
  });
  return plan;
}

function laneShapes(plan, at, colour, onclick) {
  const own = plan.lane[at];
  const line = (kind, lane, shade) => html("span", { class: `lane ${kind}`, style: { ...tint(shade), "--lane": lane } });
  const below = [...plan.below.subarray(at * plan.room, (at + 1) * plan.room)];
  return [
    ...below.map((held, lane) => held && line(lane === own ? "leaves" : "passes", lane, held - 1)),
    plan.arrives[at] && line("arrives", own, colour),
    html("span", { class: `stop ${plan.arrives[at] ? "" : "first"}`, style: { "--lane": own }, onclick }),
  ];
}

