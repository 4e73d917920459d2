"""What speaks for or against the start of a discourse unit at each gap in a sentence."""

from collections.abc import Iterator, Sequence

from grammar_parsers.converters.dependency_trees import top_down
from grammar_parsers.structures.document import Token
from grammar_parsers.text.tokens import plain, shape

_PAD = ["", "", ""]
_CLAUSE_PARTS = frozenset({"nsubj", "csubj", "expl", "cop", "aux", "mark", "cc", "obj", "ccomp"})


def gap_features(sentence: Sequence[Token], with_syntax: bool) -> Iterator[list[str]]:
    """A row for each token after the first."""
    words = [*(plain(token.form) for token in sentence), *_PAD]
    is_word = [any(map(str.isalnum, token.form)) for token in sentence]
    shapes = [*(shape(token.form) for token in sentence), *_PAD]
    before, after = _nearest(is_word)
    marks_before, marks_after = _nearest([not found for found in is_word])
    phrases = _Phrases(sentence, words, is_word) if with_syntax else None
    quotes = 0
    for at in range(1, len(sentence)):
        quotes += words[at - 1] == '"'
        left, right = before[at], after[at]
        # A boundary falls at one place in a run of punctuation, which this names.
        place = "".join(words[max(left + 1, at - 2) : at]) + "|"
        place += "".join(words[at : min(right, at + 2)])
        place += str(quotes % 2) * ('"' in place)
        opened, closed = marks_before[max(left, 0)], marks_after[right]
        behind, ahead = _size(left - opened), _size(closed - right)
        a, b, c, d = words[at - 2], words[at - 1], words[at], words[at + 1]
        row = [
            f"a {a}", f"b {b}", f"c {c}", f"d {d}", f"e {words[at + 2]}",
            f"ab {a} {b}", f"bc {b} {c}", f"cd {c} {d}", f"p {place}",
            f"pl {place} {words[left]}", f"pr {place} {words[right]}",
            f"h {shapes[at - 1]} {shapes[at]} {shapes[at + 1]}",
            f"ph {place} {shapes[left]} {shapes[right]}",
            f"pb {place} {behind} {words[opened]}", f"pa {place} {ahead} {words[closed]}",
            f"po {place} {words[opened + 1]}", f"pe {place} {left < 0} {right == len(sentence)}",
            f"same {place} {words[left] == words[right]} {words[opened + 1] == words[right]}",
        ]  # fmt: skip
        if phrases:
            row += phrases.features(left, right, opened, closed, place)
        else:
            row += [
                f"sb {b[-2:]} {place}", f"sc {c[-2:]} {place}", f"sd {c} {d[-2:]}",
                f"hb {shapes[at - 1]} {b[-1:]} {c}", f"hd {c} {shapes[at + 1]}",
                f"last {place} {words[closed - 1][-2:]} {shapes[closed - 1]}",
                f"sizes {place} {behind} {ahead}", f"ca {c} {ahead}", f"cb {c} {behind}",
            ]  # fmt: skip
            if place != "|":
                row += [f"in- {word}" for word in words[max(opened + 1, left - 8) : left + 1]]
                row += [f"in+ {word}" for word in words[right : min(closed, right + 8)]]
        yield row


def _nearest(flags: Sequence[bool]) -> tuple[list[int], list[int]]:
    """For each gap, the last flagged position before it or -1, and the first after it or the
    length."""
    before, after = [-1], [len(flags)]
    for at, flag in enumerate(flags):
        before.append(at if flag else before[-1])
    for at in reversed(range(len(flags))):
        after.append(at if flags[at] else after[-1])
    return before, after[::-1]


def _size(count: int) -> int:
    return count if count < 4 else min(count.bit_length() + 1, 6)


class _Phrases:
    """The phrases that start and end at each word, punctuation aside, the largest first."""

    def __init__(self, sentence: Sequence[Token], words: list[str], is_word: list[bool]) -> None:
        size = len(sentence)
        self.words = words
        self.tags = [*(token.tag or "" for token in sentence), *_PAD]
        self.functions = [*(token.function or "" for token in sentence), *_PAD]
        heads = [-1 if t.head is None or not 0 <= t.head < size else t.head for t in sentence]
        self.heads = [*heads, -1]
        self.first = [at if is_word[at] else size for at in range(size)]
        self.last = [at if is_word[at] else -1 for at in range(size)]
        parts: list[set[str]] = [set() for _ in range(size + 1)]
        order = top_down(heads)
        for at in reversed(order):
            if (head := heads[at]) >= 0:
                self.first[head] = min(self.first[head], self.first[at])
                self.last[head] = max(self.last[head], self.last[at])
                parts[head].add(self.functions[at].partition(":")[0])
        self.parts = [" ".join(sorted(found & _CLAUSE_PARTS)) for found in parts]
        self.starting: dict[int, list[int]] = {}
        self.ending: dict[int, list[int]] = {}
        for at in order:
            self.starting.setdefault(self.first[at], []).append(at)
            self.ending.setdefault(self.last[at], []).append(at)
        is_verb = [tag[:1] == "V" or tag in ("MD", "AUX") for tag in self.tags[:size]]
        self.verb_before, self.verb_after = _nearest(is_verb)

    def features(self, left: int, right: int, opened: int, closed: int, place: str) -> list[str]:
        words, tags, functions = self.words, self.tags, self.functions
        word, last = words[right], words[left]
        a, b, c, d, e = tags[left - 1], tags[left], tags[right], tags[right + 1], tags[right + 2]
        earlier, later = self.verb_before[left + 1], self.verb_after[right]
        verbs = f"{tags[earlier] * (earlier > opened)} {tags[later] * (later < closed)}"
        row = [
            f"B {b} {place}", f"C {c} {place}", f"BC {b} {c} {place}", f"CD {c} {d} {place}",
            f"ABC {a} {b} {c}", f"BCD {b} {c} {d} {place}", f"CDE {c} {d} {e}",
            f"Bc {b} {word}", f"bC {last} {c} {place}", f"cD {word} {d}", f"cDE {word} {d} {e}",
            f"BcD {b} {word} {d}", f"bCD {last} {c} {d}",
            f"V {verbs} {place}", f"Vc {word} {tags[later]} {_size(later - right)} {earlier < 0}",
            f"VC {c} {verbs} {_size(later - right)}",
            f"v {words[earlier]} {c} {left < earlier + 2}",
            f"F {functions[left]} {functions[right]} {place}", f"Fc {functions[right]} {word}",
        ]  # fmt: skip
        starting, ending = self.starting.get(right, []), self.ending.get(left, [])
        tops = [functions[found[0]] if found else "" for found in (ending, starting)]
        row.append(f"tops {tops[0]} {tops[1]} {place}")
        for side, found in (("(", starting), (")", ending)):
            for rank, at in enumerate(found[:4]):
                head = self.heads[at]
                link = f"{side}{functions[at]} {head < at}"
                row.append(f"in {link} {tags[at][:2]} {place}")
                if rank:
                    continue
                size = _size(self.last[at] - self.first[at] + 1)
                row += [
                    f"1 {link} {place}", f"2 {link} {tags[at]} {tags[head]}",
                    f"3 {link} {words[head]}", f"4 {link} {words[at]}", f"5 {link} {size}",
                    f"6 {link} {self.parts[at]}", f"7 {link} {word} {tags[at][:2]}",
                    f"8 {link} {functions[head]} {self.parts[head]}",
                    f"9 {link} {c} {b}", f"0 {link} {_size(abs(head - at))} {place}",
                    f"x {link} {self.parts[at]} {tags[at][:2]} {place}",
                ]  # fmt: skip
        return row
