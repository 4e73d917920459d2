// How many posts were written when, as bars. Choosing one goes to its first post.

const MOST_BARS = 160;
// Each unit's name, its rough length, the number of the one that holds a time, and where one starts.
const fixedUnit = (name, length, shift = 0) =>
  ({ name, length, of: (time) => Math.floor((time + shift) / length), start: (count) => count * length - shift });
const monthsUnit = (name, months) => ({
  name, length: months * 30.5 * DAY,
  of: (time) => Math.floor((new Date(time * 1000).getUTCFullYear() * 12 + new Date(time * 1000).getUTCMonth()) / months),
  start: (count) => new Date(0).setUTCFullYear(0, count * months) / 1000,
});
const TIME_UNITS = [
  fixedUnit("minute", 60), fixedUnit("10 minutes", 600), fixedUnit("hour", 3600), fixedUnit("6 hours", 21600),
  // Day 0 was a Thursday, and a week starts on Monday.
  fixedUnit("day", DAY), fixedUnit("week", 7 * DAY, 3 * DAY),
  monthsUnit("month", 1), monthsUnit("quarter", 3), monthsUnit("year", 12), monthsUnit("century", 1200),
];

// `places` are [entry, position, post], and `open(entry, position)` hears of a choice.
function activityChart(places, noun, open) {
  const timed = places.filter(([, , post]) => isTimed(post) && !post.notice).sort((a, b) => a[2].time - b[2].time);
  if (!timed.length) return null;
  const [first, last] = [timed[0][2].time, timed.at(-1)[2].time];
  const most = innerWidth <= PHONE ? MOST_BARS / 3 : MOST_BARS;
  // A few posts spread over many bars would show no shape.
  const unit = TIME_UNITS.find(({ length }) => (last - first) / length < Math.min(most, 12 + timed.length / 2)) ?? TIME_UNITS.at(-1);
  const bars = Array.from({ length: unit.of(last) - unit.of(first) + 1 }, () => []);
  for (const place of timed) bars[unit.of(place[2].time) - unit.of(first)].push(place);
  const tallest = Math.max(...bars.map((bar) => bar.length));
  const nameOf = (at) => {
    const start = { time: Math.max(unit.start(unit.of(first) + at), first >= 0 && first < UNDATED ? 0 : EARLIEST) };
    return unit.length < DAY ? timeOf(start) : dayName(dayOf(start), false).replace(unit.length > 7 * DAY ? /^1 / : "", "");
  };
  const shapes = bars.map((bar, at) => {
    const title = `${nameOf(at)}: ${counted(bar.length, noun)}`;
    const attributes = { title, "aria-label": title, tabindex: -1, style: { "--share": bar.length / tallest } };
    return bar.length ? button("", () => open(...bar[0]), attributes) : html("span", { title });
  });
  const ticks = [...new Set([0, bars.length > 6 ? bars.length >> 1 : 0, bars.length - 1])].map((at) => html("span", {}, nameOf(at)));
  return [
    html("p", { class: "dim" }, `Each bar is ${/^\d/.test(unit.name) ? "" : "one "}${unit.name}, in UTC. The tallest has ${counted(tallest, noun)}.`),
    html("div", { class: "bars" }, shapes),
    html("div", { class: "ticks" }, ticks),
  ];
}

