"""The size of a page and the time to write it, beside the same threads as JSON Lines."""

from measuring import cpu_seconds, data_path, print_table

import grammar_parsers as gp
from grammar_parsers.formats.threads.jsonl import format_thread
from grammar_parsers.report.page import format_page


def measure(name: str, threads: list[gp.Thread]) -> list[object]:
    def page() -> int:
        return sum(len(chunk.encode()) for chunk in format_page(threads))

    def lines() -> int:
        return sum(len(format_thread(thread).encode()) for thread in threads)

    seconds = [min(cpu_seconds(write) for _ in range(3)) for write in (page, lines)]
    posts = sum(len(thread.posts) for thread in threads)
    return [name, f"{posts:,}", page() / 1e6, page() / lines(), seconds[0] / seconds[1]]


def main() -> None:
    names = "reddit/dev", "reddit-long/huge", "mailing-list/dev"
    rows = [measure(n, list(gp.read(data_path(f"corpora/threads/{n}.jsonl.gz")))) for n in names]
    print_table(["corpus", "posts", "page, MB", "size / JSON Lines", "CPU time / JSON Lines"], rows)


if __name__ == "__main__":
    main()
