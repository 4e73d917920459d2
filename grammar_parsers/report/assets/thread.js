// A thread: its posts in the order written, beside the same posts as a tree.
// An only reply goes straight below its parent, so the indent grows at forks alone.

const INDENT = 20;
const QUOTED = /^(>.*)/m;
const LONG_POST = 400;
const MOST_TOPICS = 12;
// A log without dates counts its times from day 0.
const UNDATED = 365 * 86400;

const authorOf = (post) => post.author || "(unknown)";

function timeOf(post) {
  const date = new Date(post.time * 1000);
  if (Number.isNaN(date.getTime())) return "";
  const [day, clock] = date.toISOString().split("T");
  return `${post.time >= 0 && post.time < UNDATED ? "" : `${day} `}${clock.slice(0, 5)}`;
}

class ThreadView {
  static matches(entry, pattern) {
    const has = (text) => text !== undefined && text.search(pattern) >= 0;
    const found = (post) => has(post.text) || has(post.author) || has(post.words);
    return entry.posts.flatMap((post, at) => (found(post) ? [at] : []));
  }

  constructor(entry) {
    const posts = (this.posts = entry.posts);
    this.folded = new Set();
    this.roots = [];
    this.shape = posts.map(() => ({ replies: [], size: 1, depth: 1, level: 0 }));
    posts.forEach((_, at) => (this.shape[at].rank = this.siblings(at).push(at)));
    posts.forEach(({ parent }, at) => {
      if (parent < 0) return;
      const { depth, level, replies } = this.shape[parent];
      Object.assign(this.shape[at], { depth: depth + 1, level: level + (replies.length > 1) });
    });
    for (let at = posts.length - 1; at >= 0; at--) {
      if (posts[at].parent >= 0) this.shape[posts[at].parent].size += this.shape[at].size;
    }
    this.lanes = lanesOf(this.shape);
    this.buildLists();
    this.details = html("section", { class: "details", tabindex: 0, "aria-label": "The chosen post" });
    const pane = (kind, caption, rows) =>
      html("section", { class: `pane ${kind}` }, html("div", { class: "caption" }, caption), rows.node);
    this.panes = [pane("tree", "Reply tree", this.tree), pane("aside", "Timeline", this.timeline)];
    // The room that a short thread leaves goes to the chosen post's text.
    const style = { "max-height": `${posts.length * ROW + 36}px` };
    const panes = html("div", { class: "panes", style }, this.panes[1], this.panes[0]);
    this.nodes = [html("div", { class: "notes" }, notes(entry.notes)), this.tools(entry)];
    this.nodes.push(this.topics(), panes, this.details);
  }

  buildLists() {
    this.timeline = new Rows({
      id: "timeline", role: "listbox", label: "Timeline",
      row: (at) => this.timelineRow(at),
      choose: (at) => this.select(at),
      links: (first, stop) => arcs(this, first, stop),
    });
    this.tree = new Rows({
      id: "tree", role: "tree", label: "Reply tree",
      row: (at) => this.treeRow(at),
      choose: (at, event) => (event?.target.matches(".fold") ? this.toggle(at) : this.select(at)),
      links: (first, stop) => rails(this, first, stop),
    });
    const toParent = () => this.select(this.posts[this.chosen].parent);
    const toReply = () => this.select(this.shape[this.chosen].replies[0] ?? -1);
    const toggle = () => this.toggle(this.chosen);
    onKeys(this.timeline.node, { ArrowLeft: toParent, ArrowRight: toReply });
    onKeys(this.tree.node, {
      ArrowLeft: () => (this.isOpen(this.chosen) ? toggle() : toParent()),
      ArrowRight: () => (this.folded.has(this.chosen) ? toggle() : toReply()),
      Enter: toggle,
      " ": toggle,
    });
    this.timeline.list([...this.posts.keys()]);
    this.unfold();
  }

  tools(entry) {
    const has = (link) => this.posts.some((post) => post.link === link);
    const next = (label, test) =>
      this.posts.some(test) && button(label, () => this.select(following(this.posts, this.chosen, test)));
    const show = (shown) => this.panes.forEach((pane, at) => pane.classList.toggle("aside", at !== shown));
    const fold = button("Fold all", () => {
      const isFolding = fold.textContent === "Fold all";
      fold.textContent = isFolding ? "Unfold all" : "Fold all";
      this.foldAll(isFolding);
    });
    const enlarge = button(
      "Reading view",
      () => enlarge.setAttribute("aria-pressed", this.details.classList.toggle("tall")),
      { "aria-pressed": false },
    );
    return html(
      "div", { class: "tools" },
      switcher("View", ["Tree", "Timeline"], show, "narrow-only"),
      this.roots.length < this.posts.length && fold,
      next("Next doubtful", (post) => post.doubtful),
      next("Next difference", (post) => "gold" in post),
      this.posts.some((post) => post.text.length > LONG_POST) && enlarge,
      legend(
        [has("recorded") || has("predicted"), stroke("recorded"), "recorded"],
        [has("predicted"), stroke("predicted"), "predicted"],
        [entry.doubtful, badge("doubtful", "?"), "confidence under 0.5"],
        [entry.differences, badge("differs", "≠"), "differs from gold"],
        [entry.differences, stroke("missed"), "gold link"],
      ),
    );
  }

  topics() {
    const size = (at) => this.shape[at].size;
    const isTopic = (at) => this.posts[at].words && this.posts[at].parent >= 0 && size(at) > 1;
    const largest = [...this.posts.keys()].filter(isTopic).sort((a, b) => size(b) - size(a));
    const chips = largest.slice(0, MOST_TOPICS).map((at) => {
      const label = [html("bdi", {}, this.posts[at].words), ` (${number(size(at))})`];
      return button(label, () => this.select(at), { class: "topic", style: colourOf(this.posts[at]) });
    });
    return chips.length > 0 && html("div", { class: "topics", role: "group", "aria-label": "Topics" }, chips);
  }

  siblings(at) {
    return this.shape[this.posts[at].parent]?.replies ?? this.roots;
  }

  isOpen(at) {
    return this.shape[at].size > 1 && !this.folded.has(at);
  }

  // Lists the posts that no fold hides, in preorder.
  unfold() {
    const shown = [];
    for (const stack = [...this.roots].reverse(); stack.length; ) {
      const at = stack.pop();
      shown.push(at);
      const replies = this.folded.has(at) ? [] : this.shape[at].replies;
      for (let rank = replies.length - 1; rank >= 0; rank--) stack.push(replies[rank]);
    }
    this.tree.list(shown);
  }

  toggle(at) {
    if (this.shape[at].size > 1 && !this.folded.delete(at)) this.folded.add(at);
    this.unfold();
    this.select(at);
  }

  // Folds each branch that starts at a fork, or the thread itself if it has none.
  foldAll(isFolding) {
    const answered = isFolding ? [...this.posts.keys()].filter((at) => this.shape[at].size > 1) : [];
    const branches = answered.filter((at) => this.siblings(at).length > 1);
    this.folded = new Set(branches.length ? branches : answered.slice(0, 1));
    this.unfold();
    let at = this.chosen;
    while (!this.tree.places.has(at)) at = this.posts[at].parent;
    this.select(at);
  }

  start() {
    this.select(0);
  }

  search(pattern) {
    this.pattern = pattern;
    this.select(this.chosen);
  }

  showMatch(at) {
    this.select(at);
    const mark = this.details.querySelector(".whole mark");
    if (mark) this.details.scrollTop = Math.max(mark.offsetTop - this.details.offsetTop - 50, 0);
  }

  select(at) {
    if (at < 0) return;
    this.chosen = at;
    if (!this.tree.places.has(at)) {
      for (let up = this.posts[at].parent; up >= 0; up = this.posts[up].parent) this.folded.delete(up);
      this.unfold();
    }
    this.timeline.select(at);
    this.tree.select(at);
    this.describe(at);
  }

  describe(at) {
    const post = this.posts[at];
    const goTo = (other) =>
      button(`#${other + 1} ${authorOf(this.posts[other])}`, () => this.select(other));
    const confidence = "confidence" in post ? `, confidence ${post.confidence.toFixed(2)}` : "";
    const link = { start: "starts the thread", unknown: "not known" }[post.link] ?? post.link;
    const facts = [
      html("b", { dir: "auto" }, authorOf(post)),
      post.parent >= 0 && fact("Replies to", goTo(post.parent)),
      fact("Link", link + confidence + (post.doubtful ? " (doubtful)" : "")),
      "gold" in post && fact("Gold", typeof post.gold === "number" ? goTo(post.gold) : post.gold),
      post.missing && fact("Its parent is not in the file:", post.missing),
      post.words && fact("Topic", post.words),
      timeOf(post) && fact("Time", timeOf(post) + (post.time < UNDATED ? "" : " UTC")),
      fact("Id", post.id),
    ];
    const hadFocus = this.details.contains(document.activeElement);
    const passage = (text, at) => html("span", { class: at % 2 ? "quoted" : undefined }, marked(text, this.pattern));
    const whole = html("p", { class: "whole" }, post.text.split(QUOTED).map(passage));
    this.details.replaceChildren(html("div", { class: "facts" }, facts), whole);
    this.details.scrollTop = 0;
    if (hadFocus) this.details.focus();
  }

  // A row's two lines. Where the search matches far into the post, the text starts near there.
  lines(at, parent, ...extras) {
    const post = this.posts[at];
    const match = this.pattern ? post.text.search(this.pattern) : -1;
    const from = Math.max(match - 24, 0);
    const text = match < 0 ? (post.opening ?? post.text) : (from ? "…" : "") + post.text.slice(from);
    const goldParent = typeof post.gold === "number" ? ` #${post.gold + 1}` : "";
    return [
      html(
        "div", { class: "byline" },
        html("b", { dir: "auto" }, marked(authorOf(post), this.pattern)),
        html("span", { class: "dim" }, `#${at + 1}`),
        parent,
        post.doubtful && badge("doubtful", "?", `Doubtful link: confidence ${post.confidence}`),
        "gold" in post && badge("differs", `≠ gold${goldParent}`, "Differs from gold"),
        ...extras,
      ),
      html("div", { class: "line-of-text", dir: "auto" }, marked(text.slice(0, 240), this.pattern)),
    ];
  }

  timelineRow(at) {
    const post = this.posts[at];
    const parent = post.parent >= 0 && html("span", { class: "dim" }, `→ #${post.parent + 1}`);
    const lines = this.lines(at, parent, html("time", { class: "dim" }, timeOf(post)));
    return html("div", { role: "option", style: { "padding-left": `${GUTTER + 14}px` } }, lines);
  }

  treeRow(at) {
    const post = this.posts[at];
    const { size, depth, rank } = this.shape[at];
    const note = (text) => html("span", { class: "dim" }, text);
    const x = this.indent(at);
    const lines = this.lines(
      at,
      post.parent >= 0 && !this.hasRail(at) && note(`→ #${post.parent + 1} (${post.link})`),
      post.link === "unknown" && note("link not known"),
      this.folded.has(at) && note(`+${number(size - 1)}`),
      size > 1 && post.words && html("bdi", { class: "topic" }, marked(post.words, this.pattern)),
    );
    const attributes = {
      role: "treeitem", "aria-level": depth, "aria-posinset": rank,
      "aria-setsize": this.siblings(at).length, "aria-expanded": size > 1 ? this.isOpen(at) : undefined,
      "aria-description": `${linkKind(post)} link`,
      style: { ...colourOf(post), "padding-left": `${x + 16}px` },
    };
    const fold = size > 1 && html("span", { class: "fold", title: "Fold or unfold", style: { left: `${x - 15}px` } });
    return html("div", attributes, fold, lines);
  }

  // The indent stops at two fifths of the pane. Past that, a post names its parent.
  indent(at) {
    const deepest = Math.max(Math.floor((0.4 * (this.tree.width || 600)) / INDENT) - 1, 2);
    return 20 + INDENT * Math.min(this.shape[at].level, deepest);
  }

  hasRail(at) {
    return this.shape[at].rank === 1 || this.indent(this.posts[at].parent) < this.indent(at);
  }
}

