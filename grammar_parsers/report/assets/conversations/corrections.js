// The reader's corrections: a list of [entry, post, parent], kept in the browser's storage.
// A parent of -1 is a start, and null takes back what was said of the post.

// Tells one page's contents from another's. It is two rounds of FNV-1a, and guards no secret.
function fingerprint(texts) {
  let [one, other] = [0x811c9dc5, 0x050c5d1f];
  for (const text of texts) {
    for (let at = 0; at < text.length; at++) {
      one = Math.imul(one ^ text.charCodeAt(at), 0x01000193);
      other = Math.imul(other ^ (one >>> 15), 0x01000193);
    }
  }
  return `${one >>> 0}-${other >>> 0}`;
}

class Corrections {
  constructor(page) {
    Object.assign(this, { page, done: [], undone: [], isKept: true });
    // Local files may all share one storage, and a new page may take an old one's name.
    this.key = `grammar-parsers ${page.about.key} ${location.pathname}`;
    this.hadDoubts = page.talks.some((talk) => talk.posts.some(isDoubtful));
    this.apply(this.stored());
    byId("undo").onclick = () => this.undo();
    byId("redo").onclick = () => this.redo();
    byId("save").onclick = () => this.save();
    addEventListener("keydown", (event) => this.press(event));
    // The same page may be open in another tab.
    addEventListener("storage", (event) => {
      if (event.key !== this.key) return;
      this.undone = [];
      this.apply(this.stored());
      this.redraw();
    });
    addEventListener("beforeunload", (event) => {
      if (!this.isKept && this.isUnsaved && window === top) event.preventDefault();
    });
  }

  stored() {
    const fits = ([entry, post, parent]) =>
      Number.isInteger(post) && this.page.entries[entry]?.posts?.[post] &&
      (parent === null || (Number.isInteger(parent) && parent >= -1 && parent < post));
    try {
      return JSON.parse(localStorage.getItem(this.key) ?? "[]").filter(fits);
    } catch {
      return [];
    }
  }

  store() {
    this.isUnsaved = this.done.length > 0;
    try {
      if (this.done.length) localStorage.setItem(this.key, JSON.stringify(this.done));
      else localStorage.removeItem(this.key);
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
    this.tell();
  }

  // Makes `edits` the whole list.
  apply(edits) {
    const talkOf = (entry) => this.page.entries[entry].talk;
    const isShared = (edit, at) => edit === this.done[at] && edit === edits[at];
    const changed = new Set([this.done, edits].flatMap((list) => list.filter((edit, at) => !isShared(edit, at)).map(([entry]) => entry)));
    for (const [entry, post] of this.done) talkOf(entry).correct(post, undefined);
    for (const [entry, post, parent] of edits) talkOf(entry).correct(post, parent ?? undefined);
    for (const entry of changed) talkOf(entry).regroup();
    this.done = edits;
    const count = (test) => this.page.talks.reduce((sum, talk) => sum + talk.posts.filter(test).length, 0);
    [this.doubtful, this.count] = [count(isDoubtful), count((post) => post.was)];
    this.tell();
  }

  tell() {
    const isIdle = !this.done.length && !this.undone.length;
    byId("edits").hidden = !this.page.talks.length;
    byId("edits").classList.toggle("idle", isIdle);
    byId("edited").textContent = isIdle ? "" : counted(this.count, "edit") + (this.isKept ? "" : ", lost on leaving unless saved");
    byId("undo").hidden = isIdle;
    byId("undo").disabled = !this.done.length;
    byId("redo").hidden = !this.undone.length;
  }

  // Shows the post that was changed, in whatever conversation it is now.
  change(edits, [entry, post]) {
    this.apply(edits);
    this.store();
    this.picking = undefined;
    this.redraw(entry, post);
    this.show(entry, post);
  }

  redraw(entry, post) {
    const { page } = this;
    const { route } = page;
    page.contents.gather();
    if (route.conversation !== undefined && !route.overview) {
      const conversation = page.view.talk.roots[entry === route.entry ? post : route.conversation];
      if (conversation !== route.conversation) page.go({ ...route, conversation }, true);
    }
    if (page.view.talk) page.view.refresh();
    else if (route.overview) page.build(page.view.scrolled());
    page.contents.list(true);
  }

  show(entry, post) {
    this.isShown = true;
    this.page.visit(entry, post);
    this.page.view.select(post);
    this.page.enter();
  }

  set(post, parent) {
    const { entry } = this.page.route;
    const now = this.page.entries[entry].posts[post];
    const isKnown = now.link === "recorded" || (now.link === "start" && now.confidence === 1);
    if (isKnown && parent === now.parent) return this.picking && this.dismiss();
    this.undone = [];
    const edit = [entry, post, parent];
    this.change([...this.done, edit], edit);
  }

  undo() {
    if (!this.done.length) return;
    this.undone.push(this.done.at(-1));
    this.change(this.done.slice(0, -1), this.done.at(-1));
  }

  redo() {
    const edit = this.undone.pop();
    if (edit) this.change([...this.done, edit], edit);
  }

  // Any earlier message may be the parent, so a chat shows them all.
  pick(post) {
    const { page } = this;
    this.picking = { post };
    if (page.view.members.length < page.view.posts.length) page.go({ entry: page.route.entry, view: page.route.view, post });
    else page.view.refresh();
    page.enter();
  }

  picked(parent) {
    if (parent < this.picking.post) this.set(this.picking.post, parent);
  }

  dismiss() {
    const { page, picking } = this;
    this.picking = undefined;
    this.isShown = Boolean(picking);
    page.view.refresh();
    if (picking) this.show(page.route.entry, picking.post);
    else page.enter();
  }

  // Goes to the next post that passes the test, in this record or a later one, and round the end.
  next(test) {
    const { entries, route, view } = this.page;
    if (this.picking) this.dismiss();
    for (let step = 0; step <= entries.length; step++) {
      const entry = (route.entry + step) % entries.length;
      const from = step ? -1 : view.chosen < 0 ? (view.members[0] ?? 0) - 1 : view.chosen;
      const post = entries[entry].posts?.findIndex((one, at) => at > from && test(one)) ?? -1;
      if (post >= 0) return this.show(entry, post);
    }
  }

  save() {
    const name = `${document.title.replace(/(\.\w{1,7}){1,2}$/, "").replace(/[^\p{L}\p{N}_ -]+/gu, "_").slice(0, 80)}-corrected.jsonl`;
    const address = URL.createObjectURL(new Blob(this.page.talks.flatMap(savedLines), { type: "application/x-ndjson" }));
    html("a", { href: address, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
    this.isUnsaved = false;
  }

  press(event) {
    const { view } = this.page;
    if (event.altKey || event.defaultPrevented || event.target.matches?.("input, select") || !this.page.talks.length) return;
    const key = event.key.toLowerCase();
    const back = () => (event.shiftKey ? this.redo() : this.undo());
    const shown = view.chooser && !view.chooser.node.hidden ? [...view.chooser.node.querySelectorAll("[aria-keyshortcuts]")] : [];
    const offered = shown.find((one) => one.getAttribute("aria-keyshortcuts") === (key === "s" ? "0" : key));
    const keys = event.ctrlKey || event.metaKey
      ? { z: back, y: () => this.redo(), s: () => this.save() }
      : {
          u: back,
          ...(view.talk && { n: () => this.next(isDoubtful), d: () => this.next(differs) }),
          ...(view.talk && { escape: () => (!view.chooser.node.hidden ? this.dismiss() : view.talk.isChat && !view.isChannel && view.showChannel()) }),
          ...(offered && { [key]: () => offered.click() }),
        };
    if (!Object.hasOwn(keys, key)) return;
    event.preventDefault();
    keys[key]();
  }
}

