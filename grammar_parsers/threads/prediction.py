"""`predict` and `score` for every parser of threads."""

from collections.abc import Callable
from itertools import chain
from statistics import fmean

from grammar_parsers.learning.records import Records, records_of
from grammar_parsers.metrics.governance import governance_scores
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread, ThreadParse


class ThreadPrediction:
    parse: Callable[..., ThreadParse]

    def predict(self, threads: Records[Thread]) -> list[list[int]]:
        """Predict every link, whatever the threads record.

        Parameters
        ----------
        threads : threads or DataFrame

        Returns
        -------
        list of list of int
            For each thread, the position of each post's parent, with -1 for the first post.
        """
        return [self.parse(one, ignore_links=True).parents for one in records_of(threads, Thread)]

    def score(self, threads: Records[Thread], y: None = None) -> float:
        """Score `predict` against the links that the threads record.

        Parameters
        ----------
        threads : threads or DataFrame
        y : ignored

        Returns
        -------
        float
            Governance F, from 0 to 1. If some links are not recorded, it is the share of the
            recorded ones that are found.
        """
        gold = with_links(threads)
        known, found = [thread.recorded_parents for thread in gold], self.predict(gold)
        if all(-1 not in parents[1:] for parents in known):
            return governance_scores(known, found)["governance_f"] / 100
        links = zip(chain(*known), chain(*found), strict=True)
        return fmean(right == guess for right, guess in links if right >= 0)


def with_links(threads: Records[Thread]) -> list[Thread]:
    """The threads that record a link or have no reply. The others have nothing to teach."""
    found = list(records_of(threads, Thread))
    if not any(max(thread.recorded_parents) >= 0 for thread in found):
        place = f"{found[0].place}: " if found else ""
        raise InputError(
            f'{place}no thread has any of its links recorded. Give some posts their "parent".'
        )
    return [one for one in found if max(one.recorded_parents[1:], default=0) >= 0]
