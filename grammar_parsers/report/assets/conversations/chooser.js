// The panel that shows the chosen post's likeliest parents, and takes the reader's own choice.

const LEAST_OFFERED = 3;
const MOST_OFFERED = 6;
const UNLIKELY = 0.02;

class Chooser {
  constructor(view) {
    Object.assign(this, { view, talk: view.talk, corrections: view.page.corrections });
    this.node = html("aside", { id: "chooser", "aria-label": "The chosen post's link", hidden: "" });
  }

  // The earlier posts on offer, with their probabilities. A correction leaves their order as it is.
  offers(at) {
    const { posts } = this.talk;
    const { alternatives = [], gold, parent } = posts[at];
    const was = this.talk.original(at);
    const likely = [[was.parent, was.link === "recorded" ? undefined : was.confidence], ...alternatives];
    const offers = new Map(likely.sort((a, b) => (b[1] ?? 1) - (a[1] ?? 1)));
    const start = offers.get(-1);
    offers.delete(-1);
    for (let other = at - 1; other >= Math.max(at - 20, 0) && offers.size < LEAST_OFFERED; other--) {
      if (!offers.has(other) && !posts[other].notice) offers.set(other, undefined);
    }
    const listed = [...offers].filter(([, probability], rank) => rank < LEAST_OFFERED || probability >= UNLIKELY).slice(0, MOST_OFFERED);
    for (const other of [was.parent, gold, parent]) {
      if (typeof other === "number" && other >= 0 && other < at && !listed.some(([one]) => one === other)) listed.push([other]);
    }
    return { listed, start };
  }

  draw() {
    const { view, talk, corrections } = this;
    const at = corrections.picking?.post ?? view.chosen;
    this.node.hidden = !corrections.isShown || at < 0;
    if (this.node.hidden) return;
    const post = talk.posts[at];
    const hadFocus = this.node.contains(document.activeElement);
    const close = button("✕", () => corrections.dismiss(), { class: "close", "aria-label": "Close", title: "Close (Esc)" });
    const name = html("b", { dir: "auto" }, authorOf(post));
    const subject = html("div", { class: "subject", style: tint(talk.colours[at]) }, name, " ", html("bdi", {}, openingOf(post)));
    const facts = [
      fact("Link", linkOf(post)),
      post.missing && fact("Its parent is not in the file:", post.missing),
      typeof post.gold === "string" && fact("Gold", post.gold),
      timeOf(post) && fact("Time", timeOf(post) + (post.time < UNDATED ? "" : " UTC")),
      fact("Id", post.id),
    ];
    const question = corrections.picking ? "Choose its parent" : talk.canCorrect(at) ? "What does this reply to?" : `The first ${talk.noun}`;
    this.node.replaceChildren(html("h3", {}, question, close), subject, ...(corrections.picking ? this.picking() : this.choices(at)));
    if (!corrections.picking) this.node.append(html("div", { class: "facts" }, facts));
    if (hadFocus) view.flow.node.focus();
  }

  picking() {
    const how = `Click any earlier ${this.talk.noun}, or go to it with ↑ ↓ and press Enter. Search works too.`;
    return [html("p", { role: "status" }, how), html("div", { class: "tools" }, this.action("Cancel", "Esc", () => this.corrections.dismiss()))];
  }

  action(label, key, act) {
    return button(label, act, { "data-key": key, "aria-keyshortcuts": key });
  }

  choices(at) {
    const { view, talk, corrections } = this;
    const post = talk.posts[at];
    const alone = view.isChannel && talk.sizes[talk.roots[at]] > 1 && this.action("Show alone", "Enter", () => view.showAlone(at));
    if (!talk.canCorrect(at)) return [html("div", { class: "tools" }, alone)];
    const { listed, start } = this.offers(at);
    const offer = (parent, probability, key, ...content) => {
      const isCurrent = parent === post.parent && post.link !== "unknown";
      const style = { ...tint(talk.colours[parent] ?? 0), "--share": probability ?? 0 };
      const attributes = { class: "offer", "aria-pressed": isCurrent, "aria-keyshortcuts": key, "data-parent": parent, style };
      return button(
        [
          html("kbd", {}, key), html("span", { class: "words" }, content),
          html("span", { class: "odds" }, probability !== undefined && percent(probability), post.gold === parent && badge("gold", "gold")),
        ],
        () => corrections.set(at, parent), attributes,
      );
    };
    const earlier = listed.map(([parent, probability], rank) => {
      const other = talk.posts[parent];
      const when = dayOf(other) === dayOf(post) ? clockOf(other) : timeOf(other);
      const head = html("span", { class: "head" }, html("b", { dir: "auto" }, authorOf(other)), html("time", {}, when));
      return offer(parent, probability, `${rank + 1}`, head, html("span", { class: "excerpt", dir: "auto" }, openingOf(other)));
    });
    const starts = talk.isChat ? "Nothing: it starts a conversation" : "Nothing: it starts a thread of its own";
    const isOpen = post.link === "predicted" || (post.link === "start" && post.confidence < 1);
    return [
      html("div", { class: "offers", role: "group", "aria-label": "Likeliest parents" }, earlier),
      offer(-1, start, "0", starts),
      html(
        "div", { class: "tools actions" },
        isOpen && this.action("Confirm", "c", () => corrections.set(at, post.parent)),
        at > 0 && this.action(`Another ${talk.noun}…`, "p", () => corrections.pick(at)),
        post.was && this.action("Reset", "r", () => corrections.set(at, null)),
        alone,
      ),
    ];
  }
}

