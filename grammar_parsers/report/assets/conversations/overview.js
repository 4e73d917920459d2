// The whole input at a glance. It follows the reader's corrections.

const FIRST_LISTED = 8;
const MORE_LISTED = 100;
// A trace of probability joins almost any two people who were there at one time.
const LEAST_EXPECTED = 0.1;

const card = (kind, title, ...content) => html("section", { class: `card ${kind}` }, html("h3", {}, title), ...content);
const tile = (value, name) => html("div", { class: "tile" }, html("b", {}, value), " ", html("span", {}, name));
const remark = (text) => html("p", { class: "dim" }, text);

// Fills `list` with the first rows, and gives the button that adds more.
function growing(list, items, row) {
  const more = button("", () => add(MORE_LISTED), { class: "link" });
  const add = (count) => {
    const shown = list.children.length;
    list.append(...items.slice(shown, shown + count).map(row));
    more.hidden = list.children.length === items.length;
    more.textContent = `Show more (${number(items.length - list.children.length)} left)`;
  };
  add(FIRST_LISTED);
  return more;
}

class Overview {
  constructor(page) {
    const { channel } = page.route;
    this.page = page;
    this.title = page.talks.length ? "Overview" : "Scores";
    const isShown = (entry) => entry.talk && (channel === undefined || entry.channel === channel);
    this.places = page.entries.flatMap((entry, at) => (isShown(entry) ? entry.posts.map((post, place) => [at, place, post]) : []));
    this.noun = page.talks.every((talk) => talk.isChat) ? "message" : "post";
    this.unanswered = this.places.filter(([entry, at]) => page.entries[entry].talk.isUnanswered(at));
    const { scores = [], estimates = [] } = page.about;
    const chart = activityChart(this.places, this.noun, (entry, post) => page.go({ entry, post }));
    const ofTalks = page.talks.length && [
      this.tiles(), chart && card("activity wide", "Activity", chart), this.questions(),
      html("div", { class: "column" }, estimates.map((one) => this.estimate(one)), this.pairs()),
    ];
    const attributes = { class: "overview", tabindex: 0, role: "region", "aria-label": this.title };
    this.node = html("div", attributes, scores.map((one) => this.scores(one)), ofTalks);
    this.nodes = [this.channels(), this.node];
  }

  start(top) {
    this.node.scrollTop = top?.into ?? 0;
  }

  scrolled() {
    return { into: this.node.scrollTop };
  }

  search() {}

  channels() {
    const { page } = this;
    const names = page.contents.values.channel.map(({ value }) => value);
    if (names.length < 2) return null;
    const onchange = ({ target }) => page.go({ overview: true, channel: names[target.selectedIndex - 1] });
    const select = html("select", { "aria-label": "Channel", onchange }, ["All channels", ...names].map((name) => html("option", {}, name)));
    select.selectedIndex = names.indexOf(page.route.channel) + 1;
    return html("div", { class: "tools" }, select);
  }

  tiles() {
    const posts = this.places.map(([, , post]) => post);
    const figure = (count, noun) => tile(number(count), counted(count, noun).replace(/^\S+ /, ""));
    const starts = this.places.filter(([entry, at]) => this.page.entries[entry].talk.startsConversation(at)).length;
    return html(
      "div", { class: "tiles wide" },
      figure(posts.length, this.noun), starts > 0 && figure(starts, "conversation"), figure(peopleIn(posts).length, "person"),
      figure(this.unanswered.length, "unanswered question"),
      posts.some((post) => post.link === "predicted") && figure(posts.filter(isDoubtful).length, "doubtful link"),
    );
  }

  questions() {
    const { page } = this;
    const odds = ([, , post]) => post.question.probability ?? 1;
    const row = ([entry, at, post]) => {
      const { posts, channel, talk, title } = page.entries[entry];
      const said = [!talk.isChat && !at && posts[0].thread?.title && posts[0].text.trim() && title, ...post.question.turn.slice(0, 5).map((one) => openingOf(posts[one]))];
      const head = html(
        "span", { class: "head" }, html("b", { dir: "auto" }, authorOf(post)), html("time", {}, timeOf(post)),
        page.contents.values.channel.length > 1 && channel && html("bdi", { class: "how" }, `#${channel}`),
      );
      const words = html("span", { class: "words" }, head, html("span", { class: "excerpt", dir: "auto" }, said.filter(Boolean).join(" ")));
      const sure = html("span", { class: "odds" }, "probability" in post.question && percent(post.question.probability));
      return button([words, sure], () => page.go({ entry, post: at }), { class: "question", "data-id": post.id });
    };
    const list = html("div", { class: "list" });
    const more = growing(list, this.unanswered.sort((a, b) => odds(b) - odds(a)), row);
    const about = this.unanswered.length ? "Nobody else replied to these. The figure is how likely that is to be so." : "None was found.";
    return card("unanswered", "Unanswered questions", remark(about), list, more);
  }

  pairs() {
    const pairs = new Map();
    for (const [entry, at, post] of this.places) {
      const { talk } = this.page.entries[entry];
      for (const [parent, probability] of post.notice || post.author === undefined ? [] : talk.likely(at)) {
        const { author, notice } = talk.posts[parent];
        if (notice || author === undefined || author === post.author) continue;
        const key = JSON.stringify([post.author, author]);
        if (!pairs.has(key)) pairs.set(key, { from: post.author, to: author, recorded: 0, predicted: 0, expected: 0 });
        pairs.get(key).expected += probability;
        if (parent === post.parent) pairs.get(key)[post.link]++;
      }
    }
    const listed = [...pairs.values()]
      .filter(({ recorded, predicted, expected }) => recorded || predicted || expected >= LEAST_EXPECTED)
      .sort((a, b) => b.expected - a.expected);
    if (!listed.length) return card("pairs", "Who answers whom", remark("No reply joins two people with names."));
    const person = (name) => button(name, () => this.showPerson(name), { class: "link", dir: "auto", title: name });
    const row = ({ from, to, recorded, predicted, expected }) => html(
      "tr", { style: { "--share": expected / listed[0].expected } },
      [person(from), person(to), number(recorded), number(predicted), expected.toFixed(1)].map((cell) => html("td", {}, cell)),
    );
    const names = ["Who", "Answers", "Recorded", "Predicted", "Expected"];
    const rows = html("tbody");
    const table = html("table", {}, html("thead", {}, html("tr", {}, names.map((name) => html("th", { scope: "col" }, name)))), rows);
    const about = remark("“Expected” adds up the probabilities of all the likely links.");
    return card("pairs", "Who answers whom", about, table, growing(rows, listed, row));
  }

  showPerson(person) {
    const [entry, post] = this.places.find(([, , one]) => one.author === person);
    this.page.go({ entry, post, person });
  }

  estimate(found) {
    const figure = (value) => `${value.toFixed(1)} %`;
    const model = found.packaged ? "The packaged model" : "The model";
    const sample = found.sampled ? ` The input is large, so this is from a sample of ${counted(found.posts, found.kind === "chat" ? "message" : "post")}.` : "";
    const ofLinks = found.links && [
      html(
        "div", { class: "tiles" },
        tile(figure(found.attachment), `found (95 % interval: ${found.interval.map((end) => end.toFixed(1)).join(" to ")})`),
        tile(figure(found.rules[found.best_rule]), `by the best simple rule: ${found.best_rule}`),
      ),
      remark(`${model} predicted ${counted(found.links, "recorded link")} with ${found.links > 1 ? "them" : "it"} hidden.${sample}`),
      found.sure_links && remark(`Of the ${number(found.sure_links)} with a confidence of 90 % or more, ${figure(found.sure_attachment)} are right.`),
      found.kind === "chat" && remark("People press the reply button mostly when their target is far back, so this is on the low side."),
    ];
    const ofLabels = found.labelled_messages && remark(
      `On the ${number(found.labelled_messages)} messages whose conversation is recorded, B-cubed F is ${found.b_cubed.toFixed(1)}.` +
      ` Joining each to the one before it within an hour gives ${found.rule_b_cubed.toFixed(1)}.${found.links ? "" : sample}`,
    );
    return card("estimate", `How accurate is it here${this.page.route.channel === undefined ? "" : ", over all channels"}?`, ofLinks, ofLabels);
  }

  scores({ kind, figures, table }) {
    const tiles = html("div", { class: "tiles" }, figures.map(([name, value]) => tile(value.toFixed(1), name)));
    return card("gold wide", `Scores against gold: ${kind}s`, tiles, html("pre", { tabindex: 0 }, table));
  }
}

