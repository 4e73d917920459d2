// The posts and their present links, as the JSON Lines that `parse` writes and reads.
// A field that the page does not show comes as its JSON text, and is passed on as it is.

const asJson = (values) =>
  Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [[key, JSON.stringify(value)]]));

// Of two fields with one name, the later has the say.
const jsonObject = (...lists) =>
  `{${[...new Map(lists.flat())].map(([key, text]) => `${JSON.stringify(key)}: ${text}`).join(", ")}}`;

// A line for each conversation. Posts whose link is not known stay with the first post.
function savedLines(talk) {
  const { posts, isChat, entry } = talk;
  const isApart = (root) => (isChat ? entry.parsed : posts[root].link === "start");
  const groups = new Map();
  talk.roots.forEach((root, at) => {
    const first = isApart(root) ? root : 0;
    if (!groups.has(first)) groups.set(first, []);
    groups.get(first).push(at);
  });
  return [...groups].map(([first, members]) => {
    const hasTree = entry.parsed && members.length === talk.sizes[first];
    const results = hasTree ? asJson({ tree: treeOf(talk, members), exact: false }) : [];
    const written = `[${members.map((at) => savedPost(talk, at)).join(", ")}]`;
    const line = jsonObject(threadFields(talk, first), results, [["posts", written]]);
    // Some readers of lines also break at these.
    return `${line.replace(/[\x85\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
  });
}

function threadFields({ posts, isChat, entry }, first) {
  const own = Object.entries(posts[isChat ? first : 0].thread ?? {});
  if (isChat) return [...asJson({ id: `${entry.channel}:${posts[first].id}`, log: entry.channel }), ...own];
  if (!first) return own;
  const id = posts[0].thread?.id?.replace(/^"|"$/g, "");
  const named = id === undefined ? [] : [["id", `"${id}:${JSON.stringify(posts[first].id).slice(1)}`]];
  return [...named, ...own.filter(([key]) => key !== "id" && key !== "title")];
}

function savedPost({ posts, entry, isChat }, at) {
  const { id, author, time, text, parent, link, confidence, words, missing, was, fields = {} } = posts[at];
  const parentId = parent < 0 ? "null" : (posts[parent].fields?.id ?? JSON.stringify(posts[parent].id));
  // A start is known where its confidence is 1, and a guess where it has none.
  const how = link === "unknown" ? isChat && entry.parsed && { link: "start", confidence: null }
    : entry.parsed || (isChat && link === "start") ? { link, confidence: confidence ?? (link === "predicted" || (isChat && parent < 0) ? null : 1) }
    : {};
  const results = { missing_parent: was ? undefined : missing, branch_words: words?.split(" · "), ...how };
  return jsonObject(asJson({ id, author, time, text }), Object.entries(fields), [["parent", parentId]], asJson(results));
}

// With a tree beside them, later edits to the file's links can be told from predictions.
function treeOf(talk, members) {
  const places = new Map(members.map((at, place) => [at, place]));
  const pieces = [];
  for (const stack = [members[0]]; stack.length; ) {
    const at = stack.pop();
    pieces.push(at < 0 ? ")" : `${pieces.length ? " (X" : "(S"} (T ${places.get(at)})`);
    if (at < 0) continue;
    stack.push(-1);
    for (let rank = talk.replies[at].length - 1; rank >= 0; rank--) stack.push(talk.replies[at][rank]);
  }
  return pieces.join("");
}

