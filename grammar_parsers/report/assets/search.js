// The search box. A match is a post or a unit, and `matches` lists them for each entry.

class Search {
  constructor(page) {
    Object.assign(this, { page, query: "", matches: null });
    const box = byId("search");
    let timer;
    box.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.run(), 150);
    };
    onKeys(box, {
      Enter: (event) => this.run() || this.step(event.shiftKey ? -1 : 1),
      ArrowDown: () => page.enter(),
    });
    byId("previous").onclick = () => this.step(-1);
    byId("next").onclick = () => this.step(1);
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target === box || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      box.focus();
      box.select();
    });
  }

  // Says whether the query is a new one.
  run() {
    const query = byId("search").value.trim();
    if (query === this.query) return false;
    this.query = query;
    const source = query.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+");
    this.pattern = query ? new RegExp(source, "giu") : undefined;
    this.matches = query ? new Map() : null;
    this.shown = undefined;
    for (const [at, entry] of query ? this.page.entries.entries() : []) {
      const found = viewOf(entry).matches(entry, this.pattern);
      if (found.length || entry.title.search(this.pattern) >= 0) this.matches.set(at, found.length ? found : [0]);
    }
    byId("previous").disabled = byId("next").disabled = !this.matches?.size;
    byId("found").textContent = query ? "No match" : "";
    this.page.contents.list();
    this.page.view.search(this.pattern);
    this.step(1);
    return true;
  }

  // The entries that have a match, in the index's order.
  entries() {
    return [...new Set([...this.page.contents.listedEntries(), ...this.matches.keys()])];
  }

  // Goes to the next match or the one before, in this entry or another.
  step(way) {
    if (!this.matches?.size) return;
    const { entry } = this.page.route;
    const here = this.matches.get(entry) ?? [];
    const within = here[(this.shown?.entry === entry ? here.indexOf(this.shown.match) : -1) + way];
    if (within !== undefined) return this.show(entry, within);
    const entries = this.entries();
    const next = entries.at((Math.max(entries.indexOf(entry), way > 0 ? -1 : 0) + way) % entries.length);
    this.show(next, this.matches.get(next).at(way > 0 ? 0 : -1));
  }

  show(entry, match) {
    this.shown = { entry, match };
    this.page.visit(entry, match);
    this.page.view.showMatch(match);
    let [before, total] = [0, 0];
    for (const at of this.entries()) {
      if (at === entry) before = total + this.matches.get(at).indexOf(match);
      total += this.matches.get(at).length;
    }
    byId("found").textContent = `${number(before + 1)} of ${number(total)}`;
  }
}

