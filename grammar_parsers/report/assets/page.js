// The index, the search, and the entry that is open.

const byId = (id) => document.getElementById(id);
const viewOf = (entry) => (entry.kind === "thread" ? ThreadView : FigureView);

class Page {
  constructor(entries) {
    this.entries = entries;
    this.matches = null;
    this.index = new Rows({
      id: "index", role: "listbox", label: "Index",
      row: (at) => this.indexRow(at),
      choose: (at, event) => {
        this.open(at);
        if (this.matches) this.showMatch(this.matches.get(at)[0]);
        if (event) this.browse(false);
      },
    });
    onKeys(this.index.node, { Enter: () => this.enter() });
    byId("contents").append(this.index.node);
    byId("contents").hidden = byId("menu").hidden = entries.length < 2;
    if (entries.every((entry) => entry.differences === null)) byId("order").lastElementChild.remove();
    byId("order").onchange = () => this.list();
    byId("menu").onclick = () => this.browse(!document.body.classList.contains("browsing"));
    this.listenToSearch();
    this.list();
    const linked = () => (Number(location.hash.slice(1)) - 1 in entries ? location.hash.slice(1) - 1 : 0);
    addEventListener("hashchange", () => this.open(linked()));
    this.open(linked());
    // A notebook's frame may get its size only after this has run.
    if (!innerWidth || !innerHeight) addEventListener("resize", () => this.build(), { once: true });
  }

  listenToSearch() {
    const box = byId("search");
    let timer;
    box.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.search(), 150);
    };
    onKeys(box, { Enter: (event) => this.search() || this.step(event.shiftKey ? -1 : 1) });
    byId("previous").onclick = () => this.step(-1);
    byId("next").onclick = () => this.step(1);
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target === box || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      box.focus();
      box.select();
    });
  }

  // On a narrow screen the index takes the place of the entry.
  browse(isBrowsing) {
    const wasBrowsing = document.body.classList.contains("browsing");
    document.body.classList.toggle("browsing", isBrowsing);
    byId("menu").setAttribute("aria-expanded", isBrowsing);
    if (isBrowsing) this.index.node.focus();
    // A view that was built while hidden could not measure itself.
    else if (wasBrowsing) this.build();
  }

  enter() {
    this.browse(false);
    [...document.querySelectorAll("#tree, #timeline, .canvas")].findLast((node) => node.offsetWidth).focus();
  }

  list() {
    const key = byId("order").value;
    const listed = [...(this.matches ?? this.entries).keys()];
    if (key) listed.sort((a, b) => this.entries[b][key] - this.entries[a][key]);
    const kinds = new Set(this.entries.map((entry) => entry.kind));
    const all = counted(this.entries.length, kinds.size === 1 ? [...kinds][0] : "item");
    byId("listed").textContent = this.matches ? `${number(listed.length)} of ${number(this.entries.length)}` : all;
    this.index.list(listed);
    this.index.node.scrollTop = 0;
    this.index.draw();
  }

  indexRow(at) {
    const entry = this.entries[at];
    const byline = html(
      "div", { class: "byline" },
      html("span", { class: "dim" }, entry.notes[0]),
      entry.doubtful > 0 && badge("doubtful", `? ${number(entry.doubtful)}`, "Doubtful links"),
      entry.differences > 0 && badge("differs", `≠ ${number(entry.differences)}`, "Differences from gold"),
      this.matches && badge("hits", `${number(this.matches.get(at).length)} found`),
    );
    const title = html("div", { class: "line-of-text", dir: "auto" }, marked(entry.title, this.pattern));
    return html("div", { role: "option" }, title, byline);
  }

  open(at) {
    if (at === this.opened) return;
    this.opened = at;
    this.match = undefined;
    this.build();
    this.index.select(at);
    // A notebook's frame has no address to change.
    if (this.entries.length > 1 && location.protocol !== "about:") history.replaceState(null, "", `#${at + 1}`);
  }

  build() {
    const entry = this.entries[this.opened];
    const { differences, title } = entry;
    const verdict = differences ? `${counted(differences, "difference")} from gold` : "same as gold";
    this.view = new (viewOf(entry))(differences === null ? entry : { ...entry, notes: [...entry.notes, verdict] });
    this.view.pattern = this.pattern;
    const heading = html("h2", { dir: "auto", title }, title);
    document.querySelector("main").replaceChildren(heading, ...this.view.nodes.filter(Boolean));
    this.view.start();
    if (this.match !== undefined) this.view.showMatch(this.match);
  }

  // Says whether the query is a new one.
  search() {
    const query = byId("search").value.trim();
    if (query === (this.query ?? "")) return false;
    this.query = query;
    const source = query.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+");
    this.pattern = query ? new RegExp(source, "giu") : undefined;
    this.matches = query ? new Map() : null;
    this.match = undefined;
    for (const [at, entry] of query ? this.entries.entries() : []) {
      const found = viewOf(entry).matches(entry, this.pattern);
      if (found.length || entry.title.search(this.pattern) >= 0) this.matches.set(at, found.length ? found : [0]);
    }
    byId("previous").disabled = byId("next").disabled = !this.matches?.size;
    byId("found").textContent = query ? "No match" : "";
    this.list();
    this.view.search(this.pattern);
    this.step(1);
    return true;
  }

  // Goes to the next match or the one before, in this entry or another.
  step(way) {
    if (!this.matches?.size) return;
    const here = this.matches.get(this.opened) ?? [];
    const within = here[here.indexOf(this.match) + way];
    if (within !== undefined) return this.showMatch(within);
    const { items, places } = this.index;
    this.open(items.at(((places.get(this.opened) ?? (way > 0 ? -1 : 0)) + way) % items.length));
    this.showMatch(this.matches.get(this.opened).at(way > 0 ? 0 : -1));
  }

  showMatch(match) {
    this.view.showMatch((this.match = match));
    let [before, total] = [0, 0];
    for (const at of this.index.items) {
      if (at === this.opened) before = total + this.matches.get(at).indexOf(match);
      total += this.matches.get(at).length;
    }
    byId("found").textContent = `${number(before + 1)} of ${number(total)}`;
  }
}

const records = [...document.querySelectorAll('script[type="application/json"]')];
if (records.length) new Page(records.map((record) => JSON.parse(record.textContent)));
else document.querySelector("main").append(html("p", { class: "empty" }, "The input is empty."));
