// A dialogue, a document or a sentence: a finished drawing, whose parts can be chosen.
// A document has an outline too, which shares the choice.

const ZOOM_STEP = 1.4;
const LEAST_START_ZOOM = 0.9;
const LONGEST_QUOTE = 600;
// A drawing of more units than this does not fit a screen.
const MOST_DRAWN_UNITS = 10;

const covers = (runs = [], unit) => runs.some(([first, stop]) => first <= unit && unit < stop);

// The units in which a match starts. A match may run on into the next ones.
function matchingUnits(units, pattern) {
  const found = new Set();
  let [unit, start] = [0, 0];
  for (const { index } of units.join(" ").matchAll(pattern)) {
    while (start + units[unit].length < index) start += units[unit++].length + 1;
    found.add(unit);
  }
  return [...found];
}

class FigureView {
  static matches(entry, pattern) {
    return matchingUnits(entry.units, pattern);
  }

  constructor(entry, page) {
    Object.assign(this, { entry, page });
    const isUpright = entry.kind === "dialogue";
    this.canvas = html("div", {
      class: "canvas", role: "listbox", tabindex: 0, "aria-label": `The ${entry.kind}'s structure`,
      "aria-orientation": isUpright ? "vertical" : "horizontal",
      onclick: (event) => this.select(this.shapes.indexOf(event.target.closest(".part")), false),
      onpointermove: (event) => {
        const isDragging = event.pointerType === "mouse" && event.buttons === 1 && event.target !== this.canvas;
        if (isDragging) this.canvas.scrollBy(-event.movementX, -event.movementY);
      },
    });
    const [back, on, up, down] = isUpright ? ["Up", "Down", "Left", "Right"] : ["Left", "Right", "Up", "Down"];
    onKeys(this.canvas, {
      [`Arrow${back}`]: () => this.select(this.chosen - 1),
      [`Arrow${on}`]: () => this.select(this.chosen + 1),
      [`Arrow${up}`]: () => this.select(this.parts[this.chosen]?.up),
      [`Arrow${down}`]: () => this.select(this.parts.findIndex((part) => part.up === this.chosen)),
      Home: () => this.select(0),
      End: () => this.select(this.parts.length - 1),
      "+": () => this.zoom(this.scale * ZOOM_STEP),
      "-": () => this.zoom(this.scale / ZOOM_STEP),
    });
    this.passage = html("div", { class: "passage", dir: "auto", role: "region", tabindex: 0, "aria-label": "Text" });
    const text = html("section", { class: "pane text" }, html("div", { class: "caption" }, "Text"), this.passage);
    const figure = html("section", { class: "pane" }, this.canvas);
    this.notes = html("div", { class: "notes" });
    this.details = html("section", { class: "details", tabindex: 0, "aria-label": "The chosen part" });
    this.drawn = [figure, entry.kind === "document" && text].filter(Boolean);
    this.panes = html("div", { class: "panes" }, this.drawn);
    this.outline = entry.views.every((view) => view.outline) && new Outline((part) => this.select(part));
    const isWanted = { outline: true, drawing: false }[page.route.view] ?? entry.units.length > MOST_DRAWN_UNITS;
    this.isOutline = Boolean(this.outline) && isWanted;
    this.nodes = [this.notes, this.tools(), this.panes, this.details];
    this.arrange();
  }

  arrange() {
    this.panes.replaceChildren(...(this.isOutline ? [this.outline.pane] : this.drawn));
    this.zooming.hidden = this.isOutline;
    this.details.classList.toggle("outline-details", this.isOutline);
    if (this.outline) this.outline.amount.hidden = !this.isOutline;
    this.nodes[1].querySelector(".of-drawing")?.parentNode.toggleAttribute("hidden", this.isOutline);
  }

  // The address changes without the view being built again, which would lose the folds and the choice.
  turnTo(isOutline) {
    if (isOutline === this.isOutline) return;
    const route = { ...this.page.route, view: isOutline ? "outline" : "drawing" };
    this.page.address.push(this.page.route, route);
    this.page.route = route;
    this.isOutline = isOutline;
    this.arrange();
    this.zoom(this.scale);
    this.select(this.chosen);
  }

  tools() {
    const { views, kind, differences } = this.entry;
    const any = (key) => views.some((view) => view.parts.some((part) => part[key]));
    const drawn = (style) => views.some((view) => view.svg.includes(`<g class="part ${style}`));
    const next = (label, key) =>
      any(key) && button(label, () => this.select(following(this.parts, this.chosen, (part) => part[key])));
    const fit = () => Math.min(this.canvas.clientWidth / this.size[0], this.canvas.clientHeight / this.size[1]);
    const ways = switcher("View", ["Outline", "Drawing"], (at) => this.turnTo(!at));
    ways.children[Number(!this.isOutline)].click();
    this.zooming = html(
      "div", { class: "group", role: "group", "aria-label": "Zoom" },
      button("−", () => this.zoom(this.scale / ZOOM_STEP), { "aria-label": "Zoom out" }),
      button("+", () => this.zoom(this.scale * ZOOM_STEP), { "aria-label": "Zoom in" }),
      button("Fit", () => this.zoom(this.scale === fit() ? 1 : fit())),
    );
    return html(
      "div", { class: "tools" },
      this.outline && ways,
      views.length > 1 && switcher("Tree", views.map((view) => view.name), (at) => this.show(at)),
      this.zooming,
      this.outline?.amount,
      next("Next doubtful", "doubtful"),
      next("Next difference", "differs"),
      legend(
        [drawn("arc recorded"), stroke("recorded"), "recorded"],
        [drawn("arc predicted"), stroke("predicted"), "predicted"],
        [drawn("arc missed"), stroke("missed"), "only in gold"],
        [drawn("satellite"), html("span", { class: "of-drawing" }, "an arrow runs from a satellite to its nucleus")],
        [drawn("phrase gap"), stroke("gap"), "phrase with a gap"],
        [any("doubtful"), badge("doubtful", "?"), `${kind === "document" ? "score" : "confidence"} under 0.5`],
        [any("differs"), badge("differs", "≠"), `differs from ${differences === null ? "the best tree" : "gold"}`],
      ),
    );
  }

  start() {
    this.show(0);
    if (this.entry.kind === "sentence") this.select(0, false);
  }

  // The choice moves to the part of the new tree that is most like the one chosen in the old.
  show(at) {
    const view = this.entry.views[at];
    const before = this.parts?.[this.chosen]?.units;
    const picture = new DOMParser().parseFromString(view.svg, "image/svg+xml").documentElement;
    this.size = ["width", "height"].map((side) => Number(picture.getAttribute(side)));
    this.parts = view.parts;
    this.units = view.units ?? this.entry.units;
    this.shapes = [...picture.querySelectorAll(".part")];
    this.shapes.forEach((shape, part) => {
      const { name, facts = [] } = this.parts[part];
      shape.prepend(svg("title", {}, [name, ...facts.map((one) => one.join(": "))].join("; ")));
      fill(shape, { id: `part-${part}`, role: "option" }, []);
    });
    this.canvas.replaceChildren(fill(picture, { role: "none" }, []));
    this.notes.replaceChildren(...notes([...this.entry.notes, ...view.notes]));
    this.chosen = -1;
    this.byUnits = new Map(this.parts.map((part, at) => [`${part.units}`, at]));
    if (this.outline) this.outline.load(view, this.units);
    this.search(this.pattern);
    this.zoom(this.scale);
    const same = this.parts.findIndex((part) => `${part.units}` === `${before}`);
    if (this.isOutline && !before) this.select(this.outline.firstPart());
    else this.select(same < 0 ? this.partOf(before?.[0]?.[0] ?? 0) : same);
  }

  partOf(unit) {
    return this.byUnits.get(`${unit},${unit + 1}`) ?? -1;
  }

  // The first scale waits for the drawing to be in view, where it can be measured.
  zoom(scale) {
    if (this.isOutline) return;
    const fitted = (this.canvas.clientWidth - 16) / this.size[0];
    scale ??= Math.min(Math.max(fitted, LEAST_START_ZOOM), this.entry.kind === "sentence" ? 1.25 : 1);
    this.scale = Math.min(Math.max(scale, 0.002), 4);
    const [width, height] = this.size.map((side) => Math.max(Math.floor(side * this.scale), 1));
    fill(this.canvas.firstChild, { width, height }, []);
    this.reveal();
  }

  search(pattern) {
    this.pattern = pattern;
    this.shapes.forEach((shape) => shape.classList.remove("hit"));
    const hits = pattern ? matchingUnits(this.units, pattern) : [];
    for (const unit of hits) this.shapes[this.partOf(unit)]?.classList.add("hit");
    if (this.outline) this.outline.search(pattern, hits);
    if (this.entry.kind === "document") {
      const span = (text, unit) =>
        html("span", { onclick: () => this.select(this.partOf(unit)) }, html("sup", {}, `${unit + 1}`), marked(text, pattern), " ");
      this.passage.replaceChildren();
      fill(this.passage, {}, [this.units.map(span)]);
    }
    this.select(this.chosen, false);
  }

  // A match is found among the input's units, and gold may have others.
  showMatch(unit) {
    const own = this.units === this.entry.units ? [unit] : matchingUnits(this.units, this.pattern);
    const found = own.find((other) => other >= unit) ?? own.at(-1);
    this.select(this.isOutline ? this.outline.tree.parts[found] : this.partOf(found));
  }

  select(at, reveals = true) {
    const part = this.parts[at];
    if (!part) return;
    this.shapes[this.chosen]?.removeAttribute("aria-selected");
    this.shapes[(this.chosen = at)].setAttribute("aria-selected", true);
    this.canvas.setAttribute("aria-activedescendant", `part-${at}`);
    this.describe(part);
    if (this.isOutline) return this.outline.choose(at, reveals);
    [...this.passage.children].forEach((span, unit) => {
      span.className = covers(part.units, unit) ? "own" : covers(part.other, unit) ? "other" : "";
    });
    const own = this.passage.querySelector(".own");
    const top = own ? own.offsetTop - this.passage.offsetTop - this.passage.scrollTop : 0;
    if (top < 0 || top > this.passage.clientHeight - 60) this.passage.scrollTop += top - 80;
    if (reveals) this.reveal();
  }

  describe({ name, facts = [], units, other }) {
    const quote = (runs, kind) => {
      const text = runs.map((run) => this.units.slice(...run).join(" ")).join(" … ");
      const isCut = runs[0]?.[1] - runs[0]?.[0] > 1 && text.length > LONGEST_QUOTE;
      const shown = isCut ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
      return html("p", { class: `whole ${kind}` }, marked(shown, this.pattern));
    };
    // The outline is the text already.
    const quotes = this.isOutline ? [] : [quote(units, "own")];
    if (other && !this.isOutline) quotes.splice(other[0][0] < units[0][0] ? 0 : 1, 0, quote(other, "other"));
    const heading = html("b", { dir: "auto" }, name);
    this.details.replaceChildren(html("div", { class: "facts" }, heading, facts.map((one) => fact(...one))), ...quotes);
  }

  // A span can be far wider than the view, so it is the part's own text that is brought into it.
  reveal() {
    const shape = this.shapes[this.chosen];
    if (!shape) return;
    const place = (shape.querySelector("text") ?? shape).getBoundingClientRect();
    const frame = this.canvas.getBoundingClientRect();
    const [x, y] = [place.left + place.width / 2 - frame.left, place.top - frame.top];
    if (x < 40 || x > frame.width - 150) this.canvas.scrollLeft += x - frame.width / 2;
    if (y < 45 || y > frame.height - 90) this.canvas.scrollTop += y - frame.height / 2;
  }
}

