// A thread or a conversation, nested or in time order, or a whole channel.

const MOST_TOPICS = 12;
const PHONE = 700;

class TalkView {
  static matches(entry, pattern) {
    const has = (text) => text !== undefined && text.search(pattern) >= 0;
    const found = (post) => has(post.text) || has(post.author) || has(post.words);
    return entry.posts.flatMap((post, at) => (found(post) ? [at] : []));
  }

  constructor(entry, page) {
    const { talk, posts } = entry;
    const { conversation, view } = page.route;
    Object.assign(this, { entry, page, talk, posts, chosen: -1, isChannel: talk.isChat && conversation === undefined });
    this.isNested = !this.isChannel && view !== "timeline";
    this.title = this.isChannel ? `# ${entry.title}` : talk.isChat ? openingOf(posts[conversation]) : entry.title;
    const [id, label] = this.isChannel ? ["channel", "Channel"] : this.isNested ? ["tree", "Replies"] : ["timeline", "Timeline"];
    const lineLength = Math.min(Math.max(innerWidth / 9, 30), 100);
    this.flow = new Flow({
      id, label, role: this.isNested ? "tree" : "listbox",
      row: (at, place) => (this.isNested ? nestedRow : timedRow)(this, at, place),
      guess: (at) => 56 + 22 * Math.floor(posts[at].text.length / lineLength),
      choose: (at, event) => this.choose(at, event),
    });
    this.listenToKeys();
    this.chooser = new Chooser(this);
    this.notes = html("div", { class: "notes" });
    this.tools = html("div", { class: "tools" });
    const panes = html("div", { class: "panes talk" }, html("section", { class: "pane" }, this.flow.node), this.chooser.node);
    this.nodes = [this.notes, this.tools, !talk.isChat && this.topics(), panes];
  }

  listenToKeys() {
    const { talk, page } = this;
    const whenChosen = (act) => () => (this.chosen < 0 ? this.flow.step(0) : act(this.chosen));
    const isFolding = (at) => this.isNested && talk.sizes[at] > 1;
    onKeys(this.flow.node, {
      ArrowLeft: whenChosen((at) => (isFolding(at) && this.isOpen(at) ? this.toggle(at) : this.choose(this.posts[at].parent))),
      ArrowRight: whenChosen((at) => (isFolding(at) && !this.isOpen(at) ? this.toggle(at) : this.choose(talk.replies[at][0] ?? -1))),
      " ": whenChosen((at) => isFolding(at) && this.toggle(at)),
      q: whenChosen((at) => this.showQuotations(at)),
      Enter: whenChosen((at) => {
        if (page.corrections.picking) page.corrections.picked(at);
        else if (this.isChannel) this.showAlone(at);
        else if (isFolding(at)) this.toggle(at);
      }),
    });
  }

  // The posts of the view, folded or not. With a person chosen, a channel has their conversations.
  gather() {
    const { talk, posts } = this;
    const { conversation, person } = this.page.route;
    if (talk.isChat && !this.isChannel) return talk.members.get(conversation);
    if (!this.isChannel || person === undefined) return [...posts.keys()];
    const theirs = new Set(talk.roots.filter((_, at) => posts[at].author === person));
    return [...posts.keys()].filter((at) => theirs.has(talk.roots[at]));
  }

  has(at) {
    return this.held.has(at);
  }

  isOpen(at) {
    return this.talk.sizes[at] > 1 && !this.talk.folded.has(at);
  }

  start(top) {
    const { post } = this.page.route;
    this.refresh(top);
    if (this.has(post)) this.select(post, !top);
  }

  scrolled() {
    return this.flow.top();
  }

  // Draws all that a correction can change.
  refresh(top) {
    this.members = this.gather();
    this.held = new Set(this.members);
    this.describe();
    this.chooser.draw();
    this.list(top);
  }

  list(top) {
    const { talk, members } = this;
    const isPhone = innerWidth <= PHONE;
    if (!this.isNested) {
      this.plan = lanesOf(members, talk.strands(), talk.colours, isPhone ? 5 : LANES);
      this.flow.node.style.setProperty("--lanes", this.plan.width);
      return this.flow.list(members, top);
    }
    const shown = [];
    for (const stack = members.filter((at) => this.posts[at].parent < 0).reverse(); stack.length; ) {
      const at = stack.pop();
      shown.push(at);
      const replies = talk.folded.has(at) ? [] : talk.replies[at];
      for (let rank = replies.length - 1; rank >= 0; rank--) stack.push(replies[rank]);
    }
    this.nesting = nestingOf(talk, shown, isPhone ? 5 : 10);
    this.flow.list(shown, top);
  }

  describe() {
    const { talk, page, members, entry } = this;
    const posts = members.map((at) => this.posts[at]);
    const days = [...new Set([posts.find(isTimed), posts.findLast(isTimed)].flatMap((post) => (post ? dayOf(post) : [])))];
    const [people, starts] = [peopleIn(posts).length, members.filter((at) => talk.startsConversation(at)).length];
    const isWhole = members.length === this.posts.length;
    this.notes.replaceChildren(...notes([
      counted(posts.length, talk.noun),
      starts > (this.isChannel ? 0 : 1) && counted(starts, "conversation"),
      this.isChannel && page.route.person !== undefined && `those with ${page.route.person}`,
      people && counted(people, "person"),
      days.map((day) => dayName(day, false)).join(" to "),
      !this.isChannel && entry.channel && `#${entry.channel}`,
      ...(isWhole ? entry.notes : []),
      innerWidth > PHONE && `choose a ${talk.noun} to check its link`,
    ].filter(Boolean)));
    const hadFocus = this.tools.contains(document.activeElement);
    const show = (view) => () => page.go({ ...page.route, view });
    const isFolded = members.some((at) => talk.folded.has(at));
    const doubtful = page.corrections.doubtful;
    this.tools.replaceChildren(...[
      talk.isChat && !this.isChannel && button("← Whole channel", () => this.showChannel()),
      !this.isChannel && html(
        "div", { class: "group", role: "group", "aria-label": "View" },
        button("Nested", show(undefined), { "aria-pressed": this.isNested }),
        button("Timeline", show("timeline"), { "aria-pressed": !this.isNested }),
      ),
      this.isNested && members.length > 1 && button(isFolded ? "Unfold all" : "Fold all", () => this.foldAll(!isFolded)),
      page.corrections.hadDoubts && button("Next doubtful", () => page.corrections.next(isDoubtful), { title: "Key: n", disabled: doubtful ? undefined : "" }),
      page.corrections.hadDoubts && html("span", { class: "dim", id: "left" }, doubtful ? `${number(doubtful)} left` : "none left"),
      entry.differences > 0 && button("Next difference", () => page.corrections.next(differs), { title: "Key: d" }),
    ].filter(Boolean));
    if (hadFocus) this.flow.node.focus();
  }

  topics() {
    const { talk, posts } = this;
    const isTopic = (at) => posts[at].words && posts[at].parent >= 0 && talk.sizes[at] > 1 && talk.colours[at] !== talk.colours[posts[at].parent];
    const largest = [...posts.keys()].filter(isTopic).sort((a, b) => talk.sizes[b] - talk.sizes[a]);
    const chips = largest.slice(0, MOST_TOPICS).map((at) => {
      const label = [html("bdi", {}, posts[at].words), ` (${number(talk.sizes[at])})`];
      return button(label, () => this.select(at), { class: "topic", style: tint(talk.colours[at]) });
    });
    return chips.length > 1 && html("div", { class: "topics", role: "group", "aria-label": "Topics" }, chips);
  }

  showAlone(at) {
    if (this.page.corrections.picking) return this.page.corrections.picked(at);
    this.page.go({ ...this.page.route, conversation: this.talk.roots[at], post: at });
  }

  showChannel() {
    const { route } = this.page;
    this.page.go({ ...route, conversation: undefined, post: route.post ?? route.conversation });
  }

  showQuotations(at) {
    this.talk.unquoted.add(at);
    this.list();
  }

  toggle(at) {
    if (!this.talk.folded.delete(at)) this.talk.folded.add(at);
    this.select(at, false);
    this.refresh();
    if (!this.flow.nodes.has(at) || this.flow.tops[this.flow.places.get(at) + 1] < this.flow.node.scrollTop) this.select(at);
  }

  // Folds each branch that starts at a fork, or the thread itself if it has none.
  foldAll(isFolding) {
    const { talk, posts, members } = this;
    const answered = members.filter((at) => talk.sizes[at] > 1);
    const branches = answered.filter((at) => (talk.replies[posts[at].parent] ?? []).length > 1);
    answered.forEach((at) => talk.folded.delete(at));
    if (isFolding) (branches.length ? branches : answered.filter((at) => posts[at].parent < 0)).forEach((at) => talk.folded.add(at));
    this.refresh();
    let at = this.chosen;
    while (at >= 0 && !this.flow.places.has(at)) at = posts[at].parent;
    this.select(at);
  }

  // What the reader chooses has its link shown. A drag over text is no choice.
  choose(at, event) {
    const { corrections } = this.page;
    if (at < 0 || at === undefined || (event && !getSelection().isCollapsed)) return;
    if (event && corrections.picking) return corrections.picked(at);
    corrections.isShown = true;
    this.select(at, !event || innerWidth <= PHONE);
  }

  select(at, reveals = true) {
    if (at < 0) return;
    this.chosen = at;
    if (!this.flow.places.has(at)) {
      for (let up = this.posts[at].parent; up >= 0; up = this.posts[up].parent) this.talk.folded.delete(up);
      this.refresh();
    }
    this.flow.select(at, false);
    this.chooser.draw();
    this.flow.draw();
    if (reveals) this.flow.select(at);
    this.page.chose(at);
  }

  search(pattern) {
    this.pattern = pattern;
    this.list();
  }

  showMatch(at) {
    this.select(at);
    const [mark, frame] = [this.flow.nodes.get(at)?.querySelector(".whole mark"), this.flow.node];
    const below = mark ? mark.getBoundingClientRect().bottom - frame.getBoundingClientRect().bottom : 0;
    if (below > 0) frame.scrollTop += below + frame.clientHeight / 2;
  }
}

