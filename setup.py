"""Builds the kernels in ext/. Everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = bool(os.environ.get("GRAMMAR_PARSERS_CHECKED_BUILD"))
SANITISED = bool(os.environ.get("GRAMMAR_PARSERS_SANITISED_BUILD"))
# Fused multiply-add would make results depend on the processor.
FLAGS = ["-O3", "-std=c++14", "-ffp-contract=off", "-fno-math-errno", "-g0"]
if sys.platform == "win32":
    FLAGS = ["/O2"]
SANITISERS = ["-fsanitize=address,undefined,float-cast-overflow"] if SANITISED else []
if SANITISED:
    # Python's own flags let signed integers wrap, which would hide an overflow. The assertions see
    # an index that is past a vector's size but within its capacity.
    FLAGS += ["-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS", "-fno-sanitize-recover=all"]

kernels = [
    Extension(
        f"grammar_parsers._ext.{source.stem}",
        [source.as_posix()],
        include_dirs=["ext"],
        depends=[header.as_posix() for header in sorted(Path("ext").glob("*.h"))],
        language="c++",
        extra_compile_args=FLAGS + SANITISERS,
        extra_link_args=SANITISERS,
    )
    for source in sorted(Path("ext").glob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        kernels,
        include_path=["ext"],
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
