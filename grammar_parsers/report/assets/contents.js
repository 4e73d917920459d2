// The index: the records and their conversations, and the dates, people and channels that narrow it.

const FACETS = {
  day: { tab: "Dates", noun: "day", of: (post) => dayOf(post), label: (day) => dayName(day) },
  person: { tab: "People", noun: "person", of: (post) => (post.notice ? undefined : post.author), label: String },
  channel: { tab: "Channels", noun: "channel", of: (post, entry) => entry.channel ?? undefined, label: String },
};
const MOST_NAMED = 3;

const facetOf = (route) => Object.keys(FACETS).find((facet) => route[facet] !== undefined);

function passes(route, post, entry) {
  const facet = facetOf(route);
  return !facet || FACETS[facet].of(post, entry) === route[facet];
}

class Contents {
  constructor(page) {
    this.page = page;
    this.rows = new Rows({
      id: "index", role: "listbox", label: "Index",
      row: (at) => (this.tab ? this.facetRow(this.values[this.tab][at]) : this.itemRow(at)),
      choose: (at, event) => (this.tab ? this.narrow(at, event) : this.open(at, event)),
    });
    onKeys(this.rows.node, { Enter: () => (this.tab && !page.view.talk?.isChat && this.showTab(""), page.enter()) });
    byId("contents").append(this.rows.node);
    this.values = Object.fromEntries(Object.keys(FACETS).map((facet) => [facet, this.valuesOf(facet)]));
    const facets = Object.keys(FACETS).filter((facet) => this.values[facet].length);
    const tab = (facet, name) => button(name, () => this.showTab(facet), { value: facet, "aria-pressed": !facet });
    byId("tabs").append(tab("", "All"), ...facets.map((facet) => tab(facet, FACETS[facet].tab)));
    byId("tabs").hidden = !facets.length;
    if (page.entries.every((entry) => entry.differences === null)) byId("order").lastElementChild.remove();
    byId("order").onchange = () => this.list();
    byId("filter").onclick = () => page.go({ ...page.route, [facetOf(page.route)]: undefined });
    this.gather();
    byId("contents").hidden = byId("menu").hidden = page.entries.length < 2 && !page.entries[0].talk?.isChat;
  }

  // Each value of a facet, with how many posts have it, and the first of them in each entry.
  valuesOf(facet) {
    const found = new Map();
    this.page.entries.forEach((entry, at) =>
      entry.posts?.forEach((post, position) => {
        const value = FACETS[facet].of(post, entry);
        if (value === undefined) return;
        if (!found.has(value)) found.set(value, { value, size: 0, firsts: new Map() });
        const own = found.get(value);
        own.size++;
        if (!own.firsts.has(at)) own.firsts.set(at, position);
      }),
    );
    const order = { day: (a, b) => (a.value < b.value ? -1 : 1), person: (a, b) => b.size - a.size }[facet];
    return [...found.values()].sort(order ?? (() => 0));
  }

  // An item is a record, or one conversation of a chat, which has its `root`.
  gather() {
    this.items = this.page.entries.flatMap((entry, at) => {
      const { talk } = entry;
      if (!talk) return [{ ...entry, entry: at }];
      const item = (members, root) => {
        const count = (test) => members.reduce((sum, one) => sum + test(talk.posts[one]), 0);
        const title = root === undefined ? entry.title : openingOf(talk.posts[root]);
        return { entry: at, root, members, title, size: members.length, doubtful: count(isDoubtful), differences: count(differs) };
      };
      const roots = talk.isChat ? [...talk.members.keys()].filter((root) => talk.startsConversation(root)) : [];
      return [item([...talk.posts.keys()]), ...roots.map((root) => item(talk.members.get(root), root))];
    });
  }

  hitsOf({ entry, root, members }) {
    const found = this.page.search.matches.get(entry) ?? [];
    if (root === undefined) return found;
    if (!this.hits.has(entry)) this.hits.set(entry, new Set(found));
    return members.filter((at) => this.hits.get(entry).has(at));
  }

  isListed(item) {
    const { route, search, entries } = this.page;
    const entry = entries[item.entry];
    if (search.matches && !this.hitsOf(item).length) return false;
    return !facetOf(route) || item.members?.some((at) => passes(route, entry.posts[at], entry));
  }

  listedEntries() {
    return this.listed.map((at) => this.items[at].entry);
  }

  list(keepsPlace = false) {
    const { route, entries } = this.page;
    const [key, facet] = [byId("order").value, facetOf(route)];
    this.hits = new Map();
    this.listed = [...this.items.keys()].filter((at) => this.isListed(this.items[at]));
    if (key) this.listed.sort((a, b) => this.items[b][key] - this.items[a][key]);
    const isChannel = ({ entry, root }) => entries[entry].talk?.isChat && root === undefined;
    const kinds = new Set(entries.map((entry) => (entry.kind === "chat" ? "conversation" : entry.kind)));
    const all = this.items.filter((item) => !isChannel(item)).length;
    const shown = this.listed.filter((at) => !isChannel(this.items[at])).length;
    const whole = counted(all, kinds.size === 1 ? [...kinds][0] : "item");
    byId("listed").textContent = this.tab
      ? counted(this.values[this.tab].length, FACETS[this.tab].noun)
      : shown < all ? `${number(shown)} of ${number(all)}` : whole;
    byId("order").hidden = Boolean(this.tab);
    byId("filter").hidden = !facet;
    if (facet) byId("filter").replaceChildren(html("bdi", {}, FACETS[facet].label(route[facet])), " ✕");
    this.rows.list(this.tab ? [...this.values[this.tab].keys()] : this.listed);
    if (!keepsPlace) this.rows.node.scrollTop = 0;
    this.follow(!keepsPlace);
  }

  showTab(facet) {
    this.tab = facet;
    for (const tab of byId("tabs").children) tab.setAttribute("aria-pressed", tab.value === facet);
    this.list();
  }

  // Marks the row of what is open.
  follow(reveals = true) {
    const { route } = this.page;
    this.rows.chosen = this.tab
      ? this.values[this.tab].findIndex(({ value }) => value === route[this.tab])
      : this.items.findIndex(({ entry, root }) => !route.overview && entry === route.entry && root === route.conversation);
    if (reveals) this.rows.reveal();
    this.rows.draw();
  }

  // Going through the index by key leaves one step to go back over, and not one for each row.
  open(at, event) {
    const { page } = this;
    const item = this.items[at];
    page.go({ ...page.kept(), entry: item.entry, conversation: item.root }, !event && this.steppedTo === page.route);
    this.steppedTo = event ? undefined : page.route;
    if (event) page.browse(false);
    if (page.search.matches) page.search.show(item.entry, this.hitsOf(item)[0]);
  }

  narrow(at, event) {
    const { page, tab } = this;
    const { value, firsts } = this.values[tab][at];
    const entry = firsts.has(page.route.entry) ? page.route.entry : firsts.keys().next().value;
    page.go({ entry, [tab]: value, post: tab === "channel" ? undefined : firsts.get(entry) }, !event && this.steppedTo === page.route);
    this.steppedTo = event ? undefined : page.route;
    if (event && page.entries[entry].talk.isChat) page.browse(false);
    else if (event) this.showTab("");
  }

  facetRow({ value, size, firsts }) {
    const isChat = this.page.entries[firsts.keys().next().value].talk.isChat;
    const spread = firsts.size > 1 ? ` in ${counted(firsts.size, isChat ? "channel" : "thread")}` : "";
    return html(
      "div", { role: "option" },
      html("div", { class: "line-of-text", dir: "auto" }, FACETS[this.tab].label(value)),
      html("div", { class: "byline dim" }, counted(size, isChat ? "message" : "post") + spread),
    );
  }

  itemRow(at) {
    const item = this.items[at];
    const { search, entries } = this.page;
    const { talk, channel } = entries[item.entry];
    const isChannel = talk?.isChat && item.root === undefined;
    const title = html("div", { class: "line-of-text", dir: "auto" }, isChannel && "# ", marked(item.title, search.pattern));
    const about = [];
    if (talk) {
      const posts = item.members.map((one) => talk.posts[one]);
      const people = peopleIn(posts);
      const day = dayOf(posts[0]);
      about.push(day && dayName(day, false), !isChannel && this.values.channel.length > 1 && channel && `#${channel}`);
      about.push(isChannel || people.length > MOST_NAMED ? counted(people.length, "person") : people.join(", "));
    } else about.push(item.notes[0]);
    const byline = html(
      "div", { class: "byline" },
      html("span", { class: "about", dir: "auto" }, about.filter(Boolean).join(" · ")),
      item.doubtful > 0 && badge("doubtful", `? ${number(item.doubtful)}`, "Doubtful links"),
      item.differences > 0 && badge("differs", `≠ ${number(item.differences)}`, "Differences from gold"),
      search.matches && badge("hits", `${number(this.hitsOf(item).length)} found`),
      talk && badge("size", number(item.size), counted(item.size, talk.noun)),
    );
    const style = item.root === undefined ? {} : tint(talk.colours[item.root]);
    const kind = isChannel ? "channel" : item.root === undefined ? "record" : "conversation";
    return html("div", { role: "option", "data-kind": kind, style }, title, byline);
  }
}

