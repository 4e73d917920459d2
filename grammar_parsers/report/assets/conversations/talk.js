// A thread or a channel: its posts, each after its parent, and the shape that their links give.

const DOUBTFUL = 0.5;
const COLOURS = 8;
const DAY = 86400;
// A log without dates counts its times from day 0.
const UNDATED = 365 * DAY;
// The years 1 to 9999.
const [EARLIEST, LATEST] = [-62135596800, 253402300800];

const authorOf = (post) => post.author || "(unknown)";
const isTimed = (post) => post.time >= EARLIEST && post.time < LATEST;
const isDoubtful = (post) => post.confidence < DOUBTFUL && !post.notice;
const differs = (post) => "gold" in post && post.gold !== post.parent;
const areOthers = (one, other) => one.author === undefined || one.author !== other.author;
const openingOf = (post) => (post.opening ?? post.text.slice(0, 400)).replace(/\s+/g, " ").trim().slice(0, 160) || "(no text)";
const peopleIn = (posts) => [...new Set(posts.flatMap((post) => (post.notice ? [] : (post.author ?? []))))];
const percent = (share) => (share > 0 && share < 0.005 ? "<1 %" : `${Math.min(Math.round(100 * share), share < 1 ? 99 : 100)} %`);
const tint = (colour) => ({ "--c": `var(--c${colour})` });

const spellTime = (time) => new Date(time * 1000).toISOString();
const clockOf = (post) => (isTimed(post) ? spellTime(post.time).slice(11, 16) : "");
const dayOf = (post) => (isTimed(post) ? (post.day ??= spellTime(post.time).slice(0, 10)) : undefined);

function dayName(day, withWeekday = true) {
  const date = new Date(day);
  if (date >= 0 && date < UNDATED * 1000) return `Day ${date / 1000 / DAY + 1}`;
  const [weekday, ...rest] = date.toUTCString().replace(",", "").split(" ").slice(0, 4);
  return `${withWeekday ? `${weekday} ` : ""}${rest.join(" ").replace(/^0/, "")}`;
}

const timeOf = (post) => (isTimed(post) ? `${dayName(dayOf(post), false)}, ${clockOf(post)}` : "");

class Talk {
  constructor(entry) {
    Object.assign(this, { entry, posts: entry.posts, isChat: entry.kind === "chat", folded: new Set(), unquoted: new Set() });
    this.noun = this.isChat ? "message" : "post";
    // A post that shares a link or a picture often has only the thread's title.
    if (!this.isChat && !this.posts[0].text.trim()) this.posts[0].opening = entry.title;
    this.hasGuesses = this.posts.some((post) => post.link === "predicted");
    // A conversation keeps its colour while others are corrected.
    this.painted = new Map();
    this.regroup();
  }

  // The link as it was before any correction.
  original(at) {
    return this.posts[at].was ?? this.posts[at];
  }

  // A parent of -1 is a start, and none takes the correction back. `regroup` must follow.
  correct(at, parent) {
    const post = this.posts[at];
    const { parent: old, link, confidence } = this.original(at);
    if (parent === undefined) return Object.assign(post, { parent: old, link, confidence, was: undefined });
    const was = { parent: old, link, confidence };
    Object.assign(post, { parent, link: parent < 0 ? "start" : "recorded", confidence: 1, was });
  }

  regroup() {
    const { posts } = this;
    this.replies = posts.map(() => []);
    this.sizes = posts.map(() => 1);
    Object.assign(this, { roots: [], depths: [], ranks: [], members: new Map() });
    posts.forEach(({ parent }, at) => {
      if (parent < 0) this.members.set(at, []);
      this.roots[at] = parent < 0 ? at : this.roots[parent];
      this.depths[at] = parent < 0 ? 1 : this.depths[parent] + 1;
      this.ranks[at] = parent < 0 ? this.members.size : this.replies[parent].push(at);
      this.members.get(this.roots[at]).push(at);
    });
    for (let at = posts.length - 1; at >= 0; at--) {
      if (posts[at].parent >= 0) this.sizes[posts[at].parent] += this.sizes[at];
    }
    this.colours = [];
    if (this.isChat) this.paintConversations();
    else this.paintBranches();
  }

  // A conversation takes the colour that has been out of use the longest. A lone message is grey.
  paintConversations() {
    const lastUse = new Array(COLOURS).fill(-1);
    for (const [root, members] of this.members) {
      if (members.length > 1 && !this.painted.has(root)) this.painted.set(root, lastUse.indexOf(Math.min(...lastUse)) + 1);
      const colour = members.length > 1 ? this.painted.get(root) : 0;
      if (colour) lastUse[colour - 1] = Math.max(lastUse[colour - 1], members.at(-1));
      for (const at of members) this.colours[at] = colour;
    }
  }

  // A post that took its colour from its parent follows it, and so does one that was moved.
  paintBranches() {
    this.posts.forEach(({ parent, colour }, at) => {
      const old = this.original(at).parent;
      const isOwn = parent < 0 || (parent === old ? colour !== this.posts[old].colour : !this.colours[parent]);
      this.colours[at] = isOwn ? colour : this.colours[parent];
    });
  }

  // What a lane stands for: a chat's conversation or a thread's branch, each known by its first post.
  strands() {
    if (this.isChat) return this.roots;
    const strands = [];
    this.posts.forEach(({ parent }, at) => {
      strands[at] = parent >= 0 && this.colours[parent] === this.colours[at] ? strands[parent] : at;
    });
    return strands;
  }

  // A notice is no conversation, and nor is a message whose link is not known, until it has replies.
  startsConversation(at) {
    const { parent, link, notice } = this.posts[at];
    return parent < 0 && ((link === "start" && !notice) || (this.isChat && this.sizes[at] > 1));
  }

  canCorrect(at) {
    return at > 0 || (this.isChat && isDoubtful(this.original(at)));
  }

  // Each likely parent with its probability, as `summary` counts them.
  likely(at) {
    const { parent, link, confidence, alternatives = [], was } = this.posts[at];
    const chosen = [parent, link === "predicted" ? (confidence ?? 1) : 1];
    return [chosen, ...(was ? [] : alternatives)].filter(([other]) => other >= 0);
  }

  // Nobody else has replied to the turn that asks it. A correction can answer a question, or leave it open.
  isUnanswered(at) {
    const { question, was, parent } = this.posts[at];
    if (!question) return false;
    const isReply = (one, reply) => !this.posts[reply].notice && areOthers(this.posts[one], this.posts[reply]);
    const isAnswer = was && parent !== was.parent && this.posts[parent]?.question && isReply(parent, at);
    return !isAnswer && !question.turn.some((one) => this.replies[one].some((reply) => isReply(one, reply)));
  }
}

