// One post as a row: nested under its parent, or in time order beside the lanes.

const SET_APART = /(^>[^]*?$(?!\r?\n>)|```[^]*?```)/m;
// Mail often quotes all that came before. A quotation of more lines than this starts folded.
const LONG_QUOTATION = 8;
// From this level on, an only reply goes straight below its parent, which leaves room for forks.
const ALWAYS_INDENTED = 4;

function wholeText(view, at) {
  const { talk, pattern } = view;
  const passage = (text, rank) => {
    const kind = rank % 2 ? (text[0] === ">" ? "quoted" : "code") : undefined;
    const node = html("span", { class: kind }, marked(text, pattern));
    const lines = kind === "quoted" ? text.split("\n").length : 0;
    if (lines <= LONG_QUOTATION || talk.unquoted.has(at) || (pattern && text.search(pattern) >= 0)) return node;
    const more = fill(rowButton("", () => view.showQuotations(at), "link"), { "aria-label": `Show all ${lines} quoted lines` }, []);
    return html("span", { class: "clipped" }, node, more);
  };
  return html("p", { class: "whole", dir: "auto" }, talk.posts[at].text.split(SET_APART).map((text, rank) => text && passage(text, rank)));
}

const avatar = (post) =>
  html("span", { class: "avatar", "aria-hidden": true }, (post.author?.match(/[\p{L}\p{N}]/u)?.[0] ?? "?").toUpperCase());

// A button in a row. The keyboard does the same from the list, so Tab passes it by.
const rowButton = (label, onclick, kind, title) =>
  button(label, onclick, { class: kind, title, tabindex: -1, onmousedown: (event) => event.preventDefault() });

function linkOf(post) {
  if (post.was) return post.was.parent === post.parent && post.was.link !== "unknown" ? "confirmed" : "corrected";
  if (post.link === "unknown") return "not known";
  const isGuess = post.link === "predicted" || post.confidence < 1;
  const sure = isGuess && post.confidence !== undefined ? ` ${percent(post.confidence)}` : "";
  return (post.link === "start" && isGuess ? "predicted start" : post.link) + sure;
}

function byline(view, at, time, ...extras) {
  const post = view.posts[at];
  const how = post.was ? badge("edited", `✓ ${linkOf(post)}`)
    : isDoubtful(post) ? badge("doubtful", `? ${linkOf(post)}`, "Doubtful link")
    : post.parent >= 0 && view.talk.hasGuesses && html("span", { class: "how" }, linkOf(post));
  return html(
    "div", { class: "head" },
    (post.author || !post.notice) && html("b", { dir: "auto" }, marked(authorOf(post), view.pattern)),
    html("time", { title: time && `${timeOf(post)} UTC` }, time),
    how,
    differs(post) && badge("differs", "≠ gold", "Differs from gold"),
    view.talk.isUnanswered(at) && badge("open", "unanswered"),
    ...extras,
  );
}

function parentQuote(view, at) {
  const { parent } = view.posts[at];
  const said = [html("bdi", { class: "name" }, authorOf(view.posts[parent])), " ", html("bdi", {}, openingOf(view.posts[parent]))];
  return rowButton(["↳ ", ...said], () => view.select(parent), "parent", "Go to the post that this replies to");
}

function rowKind(view, at) {
  const { picking } = view.page.corrections;
  return `post${view.posts[at].notice ? " notice" : ""}${at >= picking?.post ? " barred" : ""}`;
}

// Each post's level of indent, and the nearest post above it that is indented less.
function nestingOf(talk, items, deepest) {
  const [levels, outer] = [new Map(), new Map()];
  for (const at of items) {
    const { parent } = talk.posts[at];
    const above = levels.get(parent) ?? -1;
    const indents = above < Math.min(ALWAYS_INDENTED, deepest / 2) || (above < deepest && talk.replies[parent].length > 1);
    levels.set(at, above + indents);
    outer.set(at, indents ? parent : outer.get(parent));
  }
  return { levels, outer };
}

function nestedRow(view, at, place) {
  const { talk, posts, nesting } = view;
  const post = posts[at];
  const [size, level, isOpen] = [talk.sizes[at], nesting.levels.get(at), view.isOpen(at)];
  const rail = (up, kind) => html("span", {
    class: `rail ${kind}`, title: "Fold", style: { ...tint(talk.colours[up]), "--level": nesting.levels.get(up) },
    onclick: (event) => (event.stopPropagation(), view.toggle(up)),
  });
  const rails = [];
  for (let up = nesting.outer.get(at); up >= 0; up = nesting.outer.get(up)) rails.push(rail(up, ""));
  const isFlat = post.parent >= 0 && nesting.outer.get(at) !== post.parent;
  const follows = view.flow.items[place - 1] === post.parent;
  const hidden = `${number(size - 1)} ${size === 2 ? "reply" : "replies"}`;
  const attributes = {
    role: "treeitem", class: `${rowKind(view, at)} nested`, style: { ...tint(talk.colours[at]), "--level": level },
    "aria-level": talk.depths[at], "aria-expanded": size > 1 ? isOpen : undefined,
    "aria-posinset": post.parent < 0 ? undefined : talk.ranks[at], "aria-setsize": talk.replies[post.parent]?.length,
  };
  return html(
    "div", attributes, rails, isOpen && rail(at, "own"), isFlat && follows && rail(post.parent, "joins"), avatar(post),
    byline(
      view, at, timeOf(post),
      post.link === "unknown" && html("span", { class: "how" }, "link not known"),
      size > 1 && post.words && html("bdi", { class: "topic" }, marked(post.words, view.pattern)),
    ),
    isFlat && !follows && parentQuote(view, at),
    wholeText(view, at),
    size > 1 && rowButton(isOpen ? "−" : "+", () => view.toggle(at), "fold", isOpen ? `Fold ${hidden}` : "Unfold"),
    size > 1 && !isOpen && rowButton(hidden, () => view.toggle(at), "link more"),
  );
}

function timedRow(view, at, place) {
  const { talk, posts, flow, plan } = view;
  const [post, root] = [posts[at], talk.roots[at]];
  const latest = (test) => {
    let back = place - 1;
    while (back >= 0 && !test(posts[flow.items[back]])) back--;
    return flow.items[back];
  };
  const before = post.notice ? undefined : latest((other) => !other.notice);
  const isNewDay = isTimed(post) && dayOf(posts[latest(isTimed)] ?? {}) !== dayOf(post);
  const canPart = view.isChannel && talk.sizes[root] > 1;
  const alone = (event) => (event.stopPropagation(), view.showAlone(at));
  const words = posts[root].words ?? openingOf(posts[root]);
  const chip = at === root ? `${words} (${number(talk.sizes[root])})` : words;
  const topic = view.isChannel
    ? canPart && rowButton(marked(chip, view.pattern), alone, `topic${talk.roots[before] === root && !isNewDay ? " again" : ""}`, "Show this conversation alone")
    : talk.sizes[at] > 1 && post.words && html("bdi", { class: "topic" }, marked(post.words, view.pattern));
  const kind = `${rowKind(view, at)} timed${isNewDay ? " dated" : ""}${talk.colours[at] ? " coloured" : ""}`;
  return html(
    "div", { role: "option", class: kind, style: tint(talk.colours[at]), "data-lane": plan.lane[place] },
    isNewDay && html("div", { class: "day" }, dayName(dayOf(post))),
    laneShapes(plan, place, talk.colours[at], canPart ? alone : undefined),
    html(
      "div", { class: "said" }, !post.notice && avatar(post), byline(view, at, clockOf(post), topic),
      post.parent >= 0 && post.parent !== before && parentQuote(view, at),
      wholeText(view, at),
    ),
  );
}

