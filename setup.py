"""Builds the kernels in ext/. Everything else is in pyproject.toml."""

import gc
import os
import re
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = bool(os.environ.get("GRAMMAR_PARSERS_CHECKED_BUILD"))
SANITISED = bool(os.environ.get("GRAMMAR_PARSERS_SANITISED_BUILD"))
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
JOBS = min(int(os.environ.get("GRAMMAR_PARSERS_BUILD_JOBS") or CORES), 32)

# Cython's code for memoryviews is larger than most kernels, so it is compiled once, as this module.
RUNTIME = "grammar_parsers._ext._runtime"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
    "emit_code_comments": CHECKED or SANITISED,
}

# Fused multiply-add would make results depend on the processor.
FLAGS = ["-ffp-contract=off", "-fno-math-errno", "-g0", "-Wno-attributes"]
MSVC_FLAGS = ["/O2", "/fp:precise", "/EHsc"]
SANITISERS = ["-fsanitize=address,undefined,float-cast-overflow"] if SANITISED else []
if SANITISED:
    # Python's own flags let signed integers wrap, which would hide an overflow. The assertions see
    # an index that is past a vector's size but within its capacity.
    FLAGS += ["-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS", "-fno-sanitize-recover=all"]

# Glue is what Cython writes around a kernel: it unpacks arguments, counts references to arrays and
# raises errors. It holds none of our loops, so it is not worth optimising. It must not be marked
# `cold`, which would spread to the kernel that it calls.
GLUE = re.compile(
    r"^static (?:CYTHON_INLINE )?(?=[^=(\n]*\b(?:__pyx_(?:pw|tp)_"
    r"|__Pyx_\w*(?:Memview|Memoryview|MEMVIEW|Parse|Raise|Import|Traceback))\w*\()",
    re.MULTILINE,
)
GLUE_MACROS = """
#if defined(__clang__) && defined(__GNUC__)
#define KERNEL_GLUE __attribute__((noinline, unused))
#elif defined(__GNUC__)
#define KERNEL_GLUE __attribute__((noinline, unused, optimize("Og")))
#define CYTHON_SMALL_CODE __attribute__((optimize("O0")))
#else
#define KERNEL_GLUE
#endif
"""


def mark_glue(source: Path) -> None:
    # Cython knows its own files by their first line.
    first_line, _, code = source.read_text("utf-8").partition("\n")
    if not code.startswith(GLUE_MACROS):
        marked = GLUE.sub("static KERNEL_GLUE ", code)
        source.write_text(f"{first_line}\n{GLUE_MACROS}{marked}", "utf-8")


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        is_msvc = self.compiler.compiler_type == "msvc"
        if is_msvc and not self.compiler.initialized:
            # The threads of a parallel build would race to do this.
            self.compiler.initialize()
        for extension in self.extensions:
            own_flags = ["-O2"]
            if extension.name != RUNTIME:
                own_flags = ["-O3", "-std=c++14"]
                mark_glue(Path(extension.sources[0]))
            extension.extra_compile_args = MSVC_FLAGS if is_msvc else own_flags + FLAGS + SANITISERS
            extension.extra_link_args = SANITISERS
        super().build_extensions()


def translate() -> list[Extension]:
    kernels = [
        Extension(
            f"grammar_parsers._ext.{source.stem}",
            [source.as_posix()],
            include_dirs=["ext"],
            depends=[header.as_posix() for header in sorted(Path("ext").glob("*.h"))],
            language="c++",
        )
        # The largest go first, so that no core is left with one at the end.
        for source in sorted(Path("ext").glob("*.pyx"), key=lambda p: (-p.stat().st_size, p))
    ]
    # By default Cython spends a third of its time looking for garbage in its syntax trees.
    gc.set_threshold(1_000_000)
    return cythonize(
        [Extension(RUNTIME, []), *kernels],
        include_path=["ext"],
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=RUNTIME,
        nthreads=JOBS if JOBS > 1 else 0,
    )


# On macOS and Windows, Cython's worker processes import this file again.
if __name__ == "__main__":
    setup(
        ext_modules=translate(),
        cmdclass={"build_ext": BuildKernels},
        options={"build_ext": {"parallel": JOBS}},
    )
