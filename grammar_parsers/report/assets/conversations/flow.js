// A list of any length whose rows are as tall as their text. Only those near the view exist.
// The others' heights are guessed until they have been drawn, so a row in view anchors the scroll.

const SPARE_HEIGHT = 700;
// So much is kept in view on each side of the chosen row.
const CONTEXT_HEIGHT = 120;
// Browsers cannot scroll over much more.
const TALLEST_SHEET = 15e6;

class Flow {
  // `row(item, at)` builds a row, `guess(item)` is its likely height, and `choose(item, event)`
  // hears of a click or a key.
  constructor({ id, role, label, row, guess, choose }) {
    Object.assign(this, { id, row, guess, choose, items: [], places: new Map(), chosen: -1 });
    Object.assign(this, { heights: new Map(), nodes: new Map(), tops: [0] });
    this.window = html("div", { class: "window", role: "none" });
    this.sheet = html("div", { class: "sheet", role: "none" }, this.window);
    this.node = html("div", { id, role, class: "flow", tabindex: 0, "aria-label": label }, this.sheet);
    this.node.onscroll = () => this.draw();
    new ResizeObserver(() => this.node.isConnected && this.draw()).observe(this.node);
    const turn = (way) => () => {
      const { scrollTop, clientHeight } = this.node;
      this.draw({ at: this.placeAt(scrollTop), into: scrollTop - this.tops[this.placeAt(scrollTop)] + way * 0.9 * clientHeight });
    };
    onKeys(this.node, {
      ArrowDown: () => this.step(1),
      ArrowUp: () => this.step(-1),
      PageDown: turn(1),
      PageUp: turn(-1),
      Home: () => this.choose(this.items[0]),
      End: () => this.choose(this.items.at(-1)),
    });
  }

  // From the chosen row, or from the top of the view if the reader has scrolled away from it.
  step(by) {
    const { scrollTop, clientHeight } = this.node;
    const from = this.places.get(this.chosen);
    const isInView = this.tops[from + 1] > scrollTop && this.tops[from] < scrollTop + clientHeight;
    this.choose(this.items[isInView ? Math.min(Math.max(from + by, 0), this.items.length - 1) : this.placeAt(scrollTop)]);
  }

  // Draws every row afresh. The one that `top` names stays where it is.
  list(items, top = this.top()) {
    this.items = items;
    this.places = new Map(items.map((item, at) => [item, at]));
    this.nodes.clear();
    this.window.replaceChildren();
    const guesses = items.map((item) => this.heights.get(item) ?? this.guess(item));
    const shrink = Math.min(TALLEST_SHEET / guesses.reduce((sum, one) => sum + one, 0), 1);
    this.sizes = guesses.map((height) => height * shrink);
    this.sum();
    this.draw(this.places.has(top?.item) ? { at: this.places.get(top.item), into: top.into } : undefined);
  }

  sum() {
    this.tops = new Float64Array(this.items.length + 1);
    this.sizes.forEach((size, at) => (this.tops[at + 1] = this.tops[at] + size));
    this.sheet.style.height = `${this.tops.at(-1)}px`;
  }

  placeAt(y) {
    let [low, high] = [0, Math.max(this.items.length - 1, 0)];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.tops[middle] <= y) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  // The row to keep still, and how far into it the view starts: the chosen one if it is in view.
  anchor() {
    const { scrollTop, clientHeight } = this.node;
    const chosen = this.places.get(this.chosen);
    const isInView = this.nodes.has(this.chosen) && this.tops[chosen] >= scrollTop && this.tops[chosen] < scrollTop + clientHeight;
    // Upwards, the rows about to be drawn are of unknown height, so one that is drawn must hold.
    const drawn = this.places.get(this.nodes.keys().next().value);
    const first = this.placeAt(scrollTop);
    const at = isInView ? chosen : drawn > first && this.tops[drawn] < scrollTop + clientHeight ? drawn : first;
    return scrollTop ? { at, into: scrollTop - this.tops[at] } : { at: 0, into: 0 };
  }

  top() {
    const { at, into } = this.anchor();
    return { item: this.items[at], into };
  }

  draw(anchor) {
    const { node } = this;
    if (!node.clientHeight || !this.items.length) return;
    const isAtEnd = !anchor && node.scrollTop > 0 && node.scrollTop + node.clientHeight >= node.scrollHeight - 1 && !this.nodes.has(this.items.at(-1));
    const { at, into } = anchor ?? this.anchor();
    const start = () => Math.max(Math.min(isAtEnd ? Infinity : this.tops[at] + into, this.tops.at(-1) - node.clientHeight), 0);
    // Each round replaces guesses with measures, which may bring more rows into the range.
    for (let round = 0; round < 8; round++) {
      const isShort = this.items.length <= SHORT_LIST;
      const first = isShort ? 0 : this.placeAt(start() - SPARE_HEIGHT);
      const last = isShort ? this.items.length - 1 : this.placeAt(start() + node.clientHeight + SPARE_HEIGHT);
      this.place(first, last);
      const isChanged = this.measure();
      if (isChanged) this.sum();
      this.window.style.top = `${this.tops[first]}px`;
      if (!isChanged) break;
    }
    if (Math.abs(node.scrollTop - start()) >= 1) node.scrollTop = start();
    this.mark();
  }

  // A row that stays is left in place, so that text selected in it stays selected.
  place(first, last) {
    const kept = this.nodes;
    this.nodes = new Map();
    for (let at = first; at <= last; at++) this.nodes.set(this.items[at], kept.get(this.items[at]) ?? this.built(at));
    for (const [item, row] of kept) if (!this.nodes.has(item)) row.remove();
    let next = this.window.firstChild;
    for (const row of this.nodes.values()) {
      if (row === next) next = next.nextSibling;
      else this.window.insertBefore(row, next);
    }
  }

  measure() {
    let isChanged = false;
    for (const [item, row] of this.nodes) {
      const [height, at] = [row.offsetHeight, this.places.get(item)];
      isChanged ||= height !== this.sizes[at];
      this.heights.set(item, (this.sizes[at] = height));
    }
    return isChanged;
  }

  built(at) {
    const item = this.items[at];
    const row = this.row(item, at);
    const inSet = row.getAttribute("role") === "option" && { "aria-posinset": at + 1, "aria-setsize": this.items.length };
    const onclick = (event) => event.target.closest("button") || this.choose(item, event);
    return fill(row, { id: `${this.id}-${item}`, onclick, ...inSet }, []);
  }

  mark() {
    for (const [item, row] of this.nodes) row.setAttribute("aria-selected", item === this.chosen);
    if (this.nodes.has(this.chosen)) this.node.setAttribute("aria-activedescendant", `${this.id}-${this.chosen}`);
    else this.node.removeAttribute("aria-activedescendant");
  }

  // Brings the row into view, and all of it if it fits. A jump leaves room for what came before.
  select(item, reveals = true) {
    this.chosen = item;
    const at = this.places.get(item);
    if (!reveals || at === undefined) return this.mark();
    const { scrollTop, clientHeight } = this.node;
    const isFar = this.tops[at + 1] < scrollTop - 200 || this.tops[at] > scrollTop + clientHeight + 200;
    this.draw(isFar ? { at, into: -0.4 * clientHeight } : undefined);
    const into = this.node.scrollTop - this.tops[at];
    const margin = Math.min(Math.max((clientHeight - this.sizes[at]) / 4, 0), CONTEXT_HEIGHT);
    this.draw({ at, into: Math.min(Math.max(into, this.sizes[at] + margin - clientHeight), -margin) });
  }
}

