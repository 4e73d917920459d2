// A list of any length. Its rows have one height, so only those near the view need to exist.

const ROW = 54;
const SPARE_ROWS = 12;
// A list this short is drawn whole, so that the browser's own search sees all of it.
const SHORT_LIST = 150;

class Rows {
  // `row(item)` builds a row, and `choose(item, event)` hears of a click or a key.
  constructor({ id, role, label, row, choose }) {
    Object.assign(this, { id, row, choose, items: [], places: new Map(), chosen: -1 });
    this.sheet = html("div", { class: "sheet", role: "none" });
    const attributes = { id, role, class: "rows", tabindex: 0, "aria-label": label };
    this.node = html("div", attributes, this.sheet);
    this.node.onscroll = () => this.range().join() === this.drawn || this.draw();
    new ResizeObserver(() => this.resized()).observe(this.node);
    const page = () => Math.max(Math.floor(this.node.clientHeight / ROW) - 1, 1);
    onKeys(this.node, {
      ArrowDown: () => this.step(1),
      ArrowUp: () => this.step(-1),
      PageDown: () => this.step(page()),
      PageUp: () => this.step(-page()),
      Home: () => this.step(-Infinity),
      End: () => this.step(Infinity),
    });
  }

  resized() {
    this.reveal();
    this.draw();
  }

  step(by) {
    const at = Math.min(Math.max((this.places.get(this.chosen) ?? -1) + by, 0), this.items.length - 1);
    if (at >= 0) this.choose(this.items[at]);
  }

  list(items) {
    this.items = items;
    this.places = new Map(items.map((item, at) => [item, at]));
    this.sheet.style.height = `${items.length * ROW}px`;
  }

  reveal() {
    if (!this.places.has(this.chosen)) return;
    const { scrollTop, clientHeight } = this.node;
    const top = this.places.get(this.chosen) * ROW;
    const beyond = Math.min(top - scrollTop, 0) || Math.max(top + ROW - scrollTop - clientHeight, 0);
    if (Math.abs(beyond) > 2 * ROW) this.node.scrollTop = top - (clientHeight - ROW) / 2;
    else this.node.scrollTop += beyond;
  }

  range() {
    if (this.items.length <= SHORT_LIST) return [0, this.items.length];
    const first = Math.floor(this.node.scrollTop / ROW / 4) * 4;
    const stop = first + Math.ceil(this.node.clientHeight / ROW) + SPARE_ROWS;
    return [Math.max(first - SPARE_ROWS, 0), Math.min(stop, this.items.length)];
  }

  draw() {
    const [first, stop] = this.range();
    this.drawn = [first, stop].join();
    const shown = this.items.slice(first, stop);
    // A screen reader follows the chosen row, so that one exists wherever it is.
    const isListed = this.places.has(this.chosen);
    if (isListed && !shown.includes(this.chosen)) shown.push(this.chosen);
    this.sheet.replaceChildren(...shown.map((item) => this.placed(item)));
    if (isListed) this.node.setAttribute("aria-activedescendant", `${this.id}-${this.chosen}`);
    else this.node.removeAttribute("aria-activedescendant");
  }

  placed(item) {
    const row = this.row(item);
    const at = this.places.get(item);
    if (row.getAttribute("role") === "option") {
      fill(row, { "aria-posinset": at + 1, "aria-setsize": this.items.length }, []);
    }
    const style = { top: `${at * ROW}px`, height: `${ROW}px` };
    const onclick = (event) => this.choose(item, event);
    const state = { id: `${this.id}-${item}`, class: "row", "aria-selected": item === this.chosen };
    return fill(row, { ...state, style, onclick }, []);
  }
}

