// The lines between a thread's posts, for the rows from `first` to `stop` of a ThreadView.

const GUTTER = 62;
const DOT = 18;
const LANES = 5;
// An arc over more rows than this is faint until its post is chosen.
const NEAR = 8;

const colourOf = (post) => ({ "--c": `var(--c${post.colour})` });
const linkKind = (post) => `${post.link}${post.doubtful ? " doubtful" : ""}`;
const laneFor = (reach) => Math.min(Math.floor(Math.log2(reach)), LANES - 1);

// The timeline's lane for the arcs to each post: further out for longer ones, and free if any is.
function lanesOf(shape) {
  const ends = new Array(LANES).fill(0);
  return shape.map(({ replies }, at) => {
    if (!replies.length) return 0;
    const wanted = laneFor(replies.at(-1) - at);
    const further = ends.findIndex((end, lane) => lane >= wanted && end <= at);
    const free = further < 0 ? ends.findLastIndex((end) => end <= at) : further;
    const lane = free < 0 ? wanted : free;
    ends[lane] = Math.max(ends[lane], replies.at(-1));
    return lane;
  });
}

// The tree's lines. A reply's line starts where its elder sibling's turned off.
function rails(view, first, stop) {
  const { items, places } = view.tree;
  const y = (at) => (Math.min(Math.max(places.get(at), first - 1), stop) - first) * ROW + DOT;
  const shapes = [];
  for (const at of items.slice(first)) {
    const post = view.posts[at];
    if (post.parent < 0 || !view.hasRail(at)) continue;
    const elder = view.siblings(at)[view.shape[at].rank - 2];
    if (places.get(elder ?? post.parent) >= stop) continue;
    const [rail, x] = [view.indent(post.parent), view.indent(at)];
    const top = elder === undefined ? y(post.parent) : y(elder) - 10;
    const d = `M${rail} ${top}V${rail < x ? `${y(at) - 10}q0 10 10 10H${x}` : y(at)}`;
    shapes.push(svg("path", { d, class: linkKind(post), style: colourOf(post) }));
  }
  for (const at of items.slice(first, stop)) {
    const [cx, cy, style] = [view.indent(at), y(at), colourOf(view.posts[at])];
    const [forks, open] = [view.shape[at].size > 1, view.isOpen(at)];
    shapes.push(svg("circle", { cx, cy, r: forks ? 7 : 4, class: open ? "open" : "", style }));
    const d = `M${cx - 3.5} ${cy}h7${open ? "" : "m-3.5 -3.5v7"}`;
    if (forks) shapes.push(svg("path", { d, class: open ? "sign" : "sign folded", style }));
  }
  return shapes;
}

// The timeline's arcs. Those to one post share a line.
function arcs(view, first, stop) {
  const y = (at) => (Math.min(Math.max(at, first - 2), stop + 1) - first) * ROW + DOT;
  const arc = (one, other, kind, lane, elder) => {
    const out = 14 + 9 * lane;
    const [top, bottom] = [y(Math.min(one, other)), y(Math.max(one, other))];
    const turn = (way) => `a${out} ${ROW / 2} 0 0 0 ${way * out} ${ROW / 2}`;
    const start = elder ? `M${GUTTER - out} ${y(elder) - ROW / 2}` : `M${GUTTER} ${top}${turn(-1)}`;
    const d = `${start}V${bottom - ROW / 2}${turn(1)}`;
    return svg("path", { d, class: kind, style: colourOf(view.posts[other]) });
  };
  const shown = view.timeline.items.slice(first, stop);
  const shapes = [];
  for (const at of [...shown.filter((other) => other !== view.chosen), view.chosen]) {
    const post = view.posts[at];
    const isChosen = at === view.chosen;
    if (post.parent >= 0) {
      const replies = view.siblings(at);
      const elder = isChosen ? undefined : replies[view.shape[at].rank - 2];
      const weight = isChosen ? "chosen" : at - (elder ?? post.parent) > NEAR ? "far" : "";
      shapes.push(arc(post.parent, at, `${linkKind(post)} ${weight}`, view.lanes[post.parent], elder));
    }
    const toGold = typeof post.gold === "number" ? Math.abs(at - post.gold) : 0;
    if (toGold && (isChosen || toGold <= NEAR)) shapes.push(arc(post.gold, at, "missed", laneFor(toGold) + 0.5));
  }
  const dot = (at) => svg("circle", { cx: GUTTER, cy: y(at), r: 4, style: colourOf(view.posts[at]) });
  return [...shapes, ...shown.map(dot)];
}

