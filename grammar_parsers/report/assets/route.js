// Where the reader is, kept in the address so that Back, Forward and a reload lead there.
// `#3?conversation=12&post=15` counts the entry and the posts from 1, and a route counts from 0.

const POSITIONS = ["conversation", "post"];
const NAMES = ["view", "day", "person", "channel"];
// A browser refuses many changes of address in a short time, as when a key is held down.
const ADDRESS_DELAY = 120;

class Address {
  // `arrive(route)` hears of Back and Forward. `scrolled()` gives the place to come back to.
  constructor(arrive, scrolled) {
    this.scrolled = scrolled;
    // A notebook's frame has no address to change.
    this.isFixed = location.protocol === "about:";
    addEventListener("popstate", () => {
      clearTimeout(this.timer);
      arrive(this.read());
    });
  }

  read() {
    const [, name, query] = location.hash.match(/^#?([^?]*)\??(.*)$/);
    const given = new URLSearchParams(query);
    const route = { entry: Number(name) - 1, overview: name === "overview", top: history.state?.top };
    for (const key of POSITIONS) if (given.has(key)) route[key] = Number(given.get(key)) - 1;
    for (const key of NAMES) if (given.has(key)) route[key] = given.get(key);
    return route;
  }

  spelt(route) {
    const query = new URLSearchParams();
    for (const key of POSITIONS) if (route[key] >= 0) query.set(key, route[key] + 1);
    for (const key of NAMES) if (route[key] !== undefined) query.set(key, route[key]);
    return `#${route.overview ? "overview" : route.entry + 1}${`${query}` ? `?${query}` : ""}`;
  }

  write(route) {
    history.replaceState({ top: this.scrolled() }, "", this.spelt(route));
  }

  replace(route) {
    clearTimeout(this.timer);
    if (!this.isFixed) this.timer = setTimeout(() => this.write(route), ADDRESS_DELAY);
  }

  push(from, to) {
    clearTimeout(this.timer);
    if (this.isFixed || this.spelt(from) === this.spelt(to)) return;
    this.write(from);
    history.pushState(null, "", this.spelt(to));
  }
}

