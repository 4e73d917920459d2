// The page: what is open, and the way from one place to another.

const viewOf = (entry) => (entry.posts ? TalkView : FigureView);

class Page {
  constructor(entries, about) {
    Object.assign(this, { entries, about, route: {} });
    for (const entry of entries) if (entry.posts) entry.talk = new Talk(entry);
    this.talks = entries.flatMap((entry) => entry.talk ?? []);
    this.search = new Search(this);
    this.corrections = new Corrections(this);
    this.contents = new Contents(this);
    this.address = new Address((route) => this.returnTo(route), () => this.view.scrolled?.());
    byId("menu").onclick = () => this.browse(!document.body.classList.contains("browsing"));
    byId("overview").hidden = !this.talks.length && !about.scores?.length;
    byId("overview").textContent = this.talks.length ? "Overview" : "Scores";
    byId("overview").onclick = () => {
      this.go(this.route.overview ? (this.reading ?? { entry: 0 }) : { overview: true });
      this.browse(false);
    };
    this.arrive(this.address.read());
    // A notebook's frame may get its size only after this has run.
    if (!innerWidth || !innerHeight) addEventListener("resize", () => this.build(), { once: true });
  }

  // What stays as it is on the way to another record: the view, and what narrows the index.
  kept() {
    const { view, day, person, channel } = this.route;
    return { view, day, person, channel };
  }

  go(route, replaces = false) {
    if (!this.route.overview) this.reading = { ...this.route, top: this.view.scrolled?.() };
    if (!replaces) this.address.push(this.route, route);
    this.arrive(route);
    if (replaces) this.address.replace(this.route);
  }

  returnTo(route) {
    this.browse(false);
    this.arrive(route);
  }

  // An address may have been typed, or be older than a correction.
  checked(route) {
    const entry = route.entry in this.entries ? route.entry : 0;
    const { talk } = this.entries[entry];
    const facet = facetOf(route);
    const isKnown = facet && this.contents.values[facet].some(({ value }) => value === route[facet]);
    return {
      entry, top: route.top, ...(isKnown && { [facet]: route[facet] }),
      overview: route.overview && !byId("overview").hidden,
      view: ["timeline", "outline", "drawing"].includes(route.view) ? route.view : undefined,
      conversation: talk?.isChat ? talk.roots[route.conversation] : undefined,
      post: talk?.posts[route.post] && route.post,
    };
  }

  arrive(given) {
    const [before, route] = [this.route, this.checked(given)];
    const { top } = route;
    this.route = { ...route, top: undefined };
    if (this.corrections.picking && (route.entry !== before.entry || route.overview)) this.corrections.picking = undefined;
    this.build(top);
    const isSameList = this.contents.listed && Object.keys(FACETS).every((facet) => route[facet] === before[facet]);
    if (isSameList) this.contents.follow();
    else this.contents.list();
  }

  // Opens an entry, in a view that shows the post, unless the open one does.
  visit(entry, post) {
    const { route, view } = this;
    const isOpen = !route.overview && route.entry === entry;
    if (isOpen && (!view.talk || view.has(post))) return;
    const { talk } = this.entries[entry];
    const conversation = isOpen && route.conversation !== undefined && !this.corrections.picking ? post : undefined;
    const kept = talk && passes(route, talk.posts[post], talk.entry) ? this.kept() : { view: route.view };
    this.go({ ...kept, entry, conversation: talk?.roots[conversation], post: talk && post });
  }

  // The reader has moved within the view.
  chose(post) {
    this.route.post = post;
    this.address.replace(this.route);
  }

  // On a narrow screen the index takes the place of the entry.
  browse(isBrowsing) {
    const wasBrowsing = document.body.classList.contains("browsing");
    document.body.classList.toggle("browsing", isBrowsing);
    byId("menu").setAttribute("aria-expanded", isBrowsing);
    if (isBrowsing) this.contents.rows.node.focus();
    // A view that was built while hidden could not measure itself.
    else if (wasBrowsing) this.build();
  }

  enter() {
    this.browse(false);
    const views = document.querySelectorAll("main :is(.flow, .canvas, [role=tree], .overview)");
    [...views].findLast((node) => node.offsetWidth)?.focus();
  }

  build(top) {
    const { route, search } = this;
    const entry = this.entries[route.entry];
    const { differences } = entry;
    const verdict = differences ? `${counted(differences, "difference")} from gold` : "same as gold";
    const main = document.querySelector("main");
    const hadFocus = main.contains(document.activeElement);
    const judged = differences === null ? entry : { ...entry, notes: [...entry.notes, verdict] };
    this.view = route.overview ? new Overview(this) : new (viewOf(entry))(judged, this);
    this.view.pattern = search.pattern;
    const title = this.view.title ?? entry.title;
    const heading = html("h2", { dir: "auto", title }, title);
    main.replaceChildren(...[!route.overview && this.scores(), heading, ...this.view.nodes].filter(Boolean));
    byId("overview").setAttribute("aria-pressed", Boolean(route.overview));
    this.view.start(top);
    if (!entry.talk && !route.overview && search.shown?.entry === route.entry) this.view.showMatch(search.shown.match);
    if (hadFocus) this.enter();
  }

  scores() {
    const figures = this.about.scores?.find(({ kind }) => kind.startsWith(this.entries[this.route.entry].kind))?.figures;
    if (!figures?.length) return null;
    const shown = figures.map(([name, value]) => fact(name, html("b", {}, value.toFixed(1))));
    const more = button("All scores", () => this.go({ overview: true }), { class: "link" });
    return html("div", { class: "facts scores" }, html("span", {}, "The whole input against gold:"), shown, more);
  }
}

const records = [...document.querySelectorAll('script[type="application/json"]:not([id])')].map((one) => one.textContent);
const findings = JSON.parse(byId("findings").textContent);
if (records.length) new Page(records.map((record) => JSON.parse(record)), { ...findings, key: fingerprint(records) });
else document.querySelector("main").append(html("p", { class: "empty" }, "The input is empty."));
