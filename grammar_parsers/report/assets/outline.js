// A document as its own text, a unit to a line. A satellite is set in from its nucleus, and folds into it.

const OUTLINE_START = { least: 12, share: 1 / 3, most: 60 };

class Outline {
  constructor(select) {
    this.select = select;
    this.node = html("div", {
      class: "outline", role: "tree", tabindex: 0, "aria-label": "The document's outline",
      onclick: (event) => this.click(event),
    });
    const go = (unit) => this.select(this.tree.parts[unit]);
    const step = (by) => {
      const inView = this.inView();
      go(inView[Math.min(Math.max(inView.indexOf(this.unit) + by, 0), inView.length - 1)]);
    };
    const toggle = () => this.toggle(this.unit);
    const slide = (way) => this.showBest(this.inView().length + way * Math.ceil(this.units.length / 10));
    onKeys(this.node, {
      ArrowUp: () => step(-1), ArrowDown: () => step(1), PageUp: () => step(-10), PageDown: () => step(10),
      Home: () => step(-Infinity), End: () => step(Infinity),
      ArrowLeft: () => (this.isOpen(this.unit) ? this.fold(this.unit) : go(this.tree.governors[this.unit])),
      ArrowRight: () => this.unfold(this.unit),
      Enter: toggle, " ": toggle,
      "+": () => slide(1), "-": () => slide(-1),
    });
    this.slider = html("input", {
      type: "range", min: 1, "aria-label": "How much to show",
      oninput: () => this.showBest(Number(this.slider.value)),
    });
    this.count = html("span", { class: "dim" });
    this.amount = html(
      "div", { class: "outline-amount" },
      button("Nuclei", () => this.showBest(this.tree.depths.filter((depth) => !depth).length), { title: "Fold every satellite" }),
      this.slider,
      button("Whole", () => this.showBest(Infinity), { title: "Show the whole text" }),
      this.count,
    );
    this.pane = html("section", { class: "pane" }, this.node);
  }

  // Another tree of the same document opens with as much of it in view.
  load(view, units) {
    const { least, share, most } = OUTLINE_START;
    const amount = this.shown ? (this.inView().length / this.units.length) * units.length : Math.min(Math.max(units.length * share, least), most);
    Object.assign(this, { tree: view.outline, parts: view.parts, units, unit: undefined, beforeSearch: undefined, pattern: undefined });
    this.satellites = units.map(() => []);
    this.tree.governors.forEach((governor, unit) => this.satellites[governor]?.push(unit));
    this.heads = new Map(this.tree.parts.map((part, unit) => [part, unit]));
    this.rows = units.map((_, unit) => this.row(unit));
    for (const unit of this.tree.headings) this.rows[unit].classList.add("outline-heading");
    this.paragraphs = new Set(this.tree.paragraphs);
    this.node.replaceChildren(fill(html("div", { class: "outline-sheet", role: "none" }), {}, [this.rows]));
    this.slider.max = units.length;
    this.showBest(Math.round(amount));
  }

  row(unit) {
    const { name, differs, doubtful, facts = [] } = this.parts[this.tree.parts[unit]];
    const depth = this.tree.depths[unit];
    const relation = name.includes(": ") && name.slice(name.indexOf(": ") + 2);
    const aside = html(
      "span", { class: "outline-aside" },
      relation && html("bdi", { class: "outline-relation" }, relation),
      doubtful && badge("doubtful", "?", "Score under 0.5"),
      differs && badge("differs", "≠", facts.at(-1).join(": ")),
    );
    return html(
      "div", { id: `unit-${unit}`, class: "outline-row", role: "treeitem", "aria-level": depth + 1, style: { "--depth": depth } },
      html("span", { class: "outline-fold", "aria-hidden": true }),
      html("span", { class: "outline-line" }, html("span", { class: "outline-text", dir: "auto" }, this.units[unit])),
      aside,
    );
  }

  inView() {
    return [...this.shown.keys()].filter((unit) => this.shown[unit]);
  }

  firstPart() {
    return this.tree.parts[this.shown.indexOf(true)];
  }

  isOpen(unit) {
    return this.satellites[unit].some((satellite) => this.shown[satellite]);
  }

  showBest(count) {
    this.shown = this.units.map(() => false);
    for (const unit of this.tree.order.slice(0, Math.max(count, 1))) this.shown[unit] = true;
    this.changed();
    this.scroll();
  }

  fold(unit) {
    for (const waiting = [...this.satellites[unit]]; waiting.length; ) {
      const hidden = waiting.pop();
      this.shown[hidden] = false;
      for (const below of this.satellites[hidden]) waiting.push(below);
    }
    this.changed();
  }

  // With no satellite left to show, it shows what is left out next to the unit.
  unfold(unit) {
    const hidden = this.satellites[unit].filter((satellite) => !this.shown[satellite]);
    if (!hidden.length) return this.openRun(this.shown[unit + 1] === false ? unit + 1 : unit - 1);
    for (const satellite of hidden) this.shown[satellite] = true;
    this.changed();
  }

  toggle(unit) {
    if (this.isOpen(unit)) this.fold(unit);
    else this.unfold(unit);
  }

  openRun(unit) {
    for (let at = unit; this.shown[at] === false; at++) this.shown[at] = true;
    for (let at = unit - 1; this.shown[at] === false && this.shown[unit]; at--) this.shown[at] = true;
    this.changed();
  }

  click({ target }) {
    const row = target.closest(".outline-row");
    if (!row) return;
    const unit = this.rows.indexOf(row);
    this.select(this.tree.parts[unit]);
    // Satellites may open above their nucleus, which should stay under the pointer.
    const top = row.getBoundingClientRect().top;
    const more = target.closest(".outline-more");
    if (more) this.openRun(Number(more.dataset.unit));
    else if (target.closest(".outline-fold") && this.satellites[unit].length) this.toggle(unit);
    this.node.scrollTop += row.getBoundingClientRect().top - top;
  }

  // Every match comes into view, and what was folded is folded again when the search ends.
  search(pattern, hits) {
    if (pattern === this.pattern) return;
    this.pattern = pattern;
    this.rows.forEach((row, unit) => row.querySelector(".outline-text").replaceChildren(...marked(this.units[unit], pattern)));
    const before = this.beforeSearch ?? this.shown;
    this.shown = [...before];
    this.beforeSearch = pattern && before;
    for (const unit of [...hits, this.unit]) if (unit !== undefined) this.shown[unit] = true;
    this.draw();
    this.scroll();
  }

  // A part has the line of the unit that heads it.
  choose(part, reveals) {
    while (!this.heads.has(part)) part = this.parts[part].up;
    this.rows[this.unit]?.removeAttribute("aria-selected");
    this.rows[(this.unit = this.heads.get(part))].setAttribute("aria-selected", true);
    this.node.setAttribute("aria-activedescendant", `unit-${this.unit}`);
    if (!this.shown[this.unit]) {
      for (let unit = this.unit; unit >= 0; unit = this.tree.governors[unit]) this.shown[unit] = true;
      this.draw();
    }
    if (reveals) this.scroll();
  }

  scroll() {
    const [row, frame] = [this.rows[this.unit], this.node].map((node) => node?.getBoundingClientRect());
    if (!row) return;
    if (row.top < frame.top) this.node.scrollTop += row.top - frame.top - 8;
    else if (row.bottom > frame.bottom) this.node.scrollTop += Math.min(row.bottom - frame.bottom + 8, row.top - frame.top);
  }

  // The choice moves out of what has been folded, to the nearest line before it.
  changed() {
    this.beforeSearch = undefined;
    this.draw();
    if (this.unit === undefined || this.shown[this.unit]) return;
    const before = this.shown.lastIndexOf(true, this.unit);
    this.select(before < 0 ? this.firstPart() : this.tree.parts[before]);
  }

  draw() {
    const inView = this.inView();
    this.node.querySelectorAll(".outline-more").forEach((more) => more.remove());
    let startsParagraph = false;
    this.rows.forEach((row, unit) => {
      row.hidden = !this.shown[unit];
      startsParagraph ||= this.paragraphs.has(unit);
      if (row.hidden) return;
      row.classList.toggle("outline-paragraph", startsParagraph);
      startsParagraph = false;
      if (this.satellites[unit].length) row.setAttribute("aria-expanded", this.isOpen(unit));
    });
    const line = (unit) => this.rows[unit].querySelector(".outline-line");
    if (inView[0] > 0) line(inView[0]).prepend(this.more(0, inView[0]));
    inView.forEach((unit, at) => {
      const next = inView[at + 1] ?? this.units.length;
      if (next > unit + 1) line(unit).append(this.more(unit + 1, next));
    });
    this.slider.value = inView.length;
    this.count.textContent = `${number(inView.length)} of ${counted(this.units.length, "unit")}`;
    this.slider.setAttribute("aria-valuetext", this.count.textContent);
  }

  // Stands for a run of units that are left out, and tells of any difference among them.
  more(first, stop) {
    const differences = this.tree.parts.slice(first, stop).filter((part) => this.parts[part].differs).length;
    return html(
      "span", { class: "outline-more", "data-unit": first, title: `Show ${counted(stop - first, "more unit")}` },
      `… ${number(stop - first)}`, differences > 0 && html("b", {}, ` ≠${number(differences)}`),
    );
  }
}

