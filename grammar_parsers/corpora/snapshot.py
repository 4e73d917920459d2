"""Reads chosen files of one commit of a git repository, and fetches no others.

Nothing is checked out, so no hook, filter or symbolic link of the repository reaches the disk, and
git changes no line ends.
"""

import io
import os
import posixpath
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

from grammar_parsers.structures.errors import InputError

HOST = "https://github.com"
_LINK_MODE = "120000"
_MOST_LINKS = 8
_SETTINGS = (
    f"core.hooksPath={os.devnull}",
    "gc.auto=0",
    "maintenance.auto=false",
    "protocol.version=2",
    "fetch.negotiationAlgorithm=noop",
    "http.lowSpeedLimit=1",
    "http.lowSpeedTime=60",
)
_NO_PROMPTS = {"GIT_TERMINAL_PROMPT": "0", "GIT_ASKPASS": "", "GCM_INTERACTIVE": "never"}
# Inside a hook, these point at the user's own repository.
_FOREIGN = re.compile(r"GIT_(\w*DIR|\w*OBJECT_DIRECTOR\w+|WORK_TREE|\w+_FILE|QUARANTINE_PATH)")
# A local clone serves single files only if it is told to.
_LOCAL_SERVER = "git -c uploadpack.allowFilter=true upload-pack"


def locate(repository: str, mirror: str | None) -> str:
    """The address of "owner/name". A mirror is a URL, a folder of clones, or the clone itself."""
    if mirror is None or re.match(r"\w[\w+.-]*://|\w[\w.-]*@[\w.-]+:", mirror):
        host = (mirror or HOST).removesuffix("/")
        return f"{host}{'' if host.endswith(':') else '/'}{repository}.git"
    name = repository.split("/")[1]
    for below in (repository, f"{repository}.git", name, f"{name}.git", ""):
        place = Path(mirror, below)
        if (place / ".git").exists() or (place / "HEAD").is_file():
            return str(place.resolve())
    raise InputError(
        f"{mirror}: no clone of {repository} is here. Give --mirror the clone, a folder that holds"
        f" it as {name} or {repository}, or a URL."
    )


class Snapshot:
    """Starts with the names of the commit's files. `scratch` is an empty folder for git."""

    def __init__(self, address: str, commit: str, scratch: Path) -> None:
        self._commit, self._scratch = commit, scratch
        self.place = f"{_without_login(address)}, commit {commit[:8]}"
        self._git("init", "--bare", "--template=", "--object-format=sha1")
        self._git("remote", "add", "origin", address)
        if os.path.isdir(address):
            self._git("config", "remote.origin.uploadpack", _LOCAL_SERVER)
        self._fetch([commit], "--depth=1")
        self._entries: dict[str, tuple[str, str]] = {}
        for line in self._git("ls-tree", "-r", "-z", commit).split(b"\0")[:-1]:
            mode, kind, blob, path = line.decode(errors="replace").split(None, 3)
            if kind == "blob" and ".." not in re.split(r"[/\\]", path):
                self._entries[path] = mode, blob

    def matching(self, pattern: str) -> list[str]:
        """The paths that a regular expression matches, in name order. There is at least one."""
        if found := sorted(filter(re.compile(pattern).fullmatch, self._entries)):
            return found
        raise self.lacks(f"file like {pattern}")

    def read(self, paths: Iterable[str]) -> dict[str, bytes]:
        """Fetch the files in one request. A link gives the file of the commit that it names."""
        contents: dict[str, bytes] = {}
        wanted = {path: path for path in paths}
        order = list(wanted)
        for _ in range(_MOST_LINKS):
            for path, target in wanted.items():
                if target not in self._entries:
                    raise self.lacks(path if path == target else f"{target}, which {path} links to")
            blobs = self._blobs({self._entries[target][1] for target in wanted.values()})
            links = {}
            for path, target in wanted.items():
                mode, blob = self._entries[target]
                contents[path] = blobs[blob]
                if mode == _LINK_MODE:
                    named = blobs[blob].decode(errors="replace")
                    links[path] = posixpath.normpath(posixpath.join(target, "..", named))
            if not (wanted := links):
                return {path: contents[path] for path in order}
        raise self.lacks(f"end to the links from {next(iter(wanted))}")

    def lacks(self, what: str) -> InputError:
        return InputError(
            f"{self.place}: there is no {what}. The repository is not laid out as this version"
            " expects: get the corpus by hand, as treebanks/README.md describes."
        )

    def _blobs(self, names: set[str]) -> dict[str, bytes]:
        # Left to itself, git would make one request for each.
        listed = self._git("rev-list", "--objects", "--missing=print", self._commit)
        absent = {name.decode() for name in re.findall(rb"(?m)^\?(\w+)", listed)}
        if names & absent:
            self._fetch(sorted(names & absent))
        stream = io.BytesIO(self._git("cat-file", "--batch", lines=sorted(names)))
        blobs = {}
        while header := stream.readline().split():
            if len(header) != 3:
                raise InputError(f"{self.place}: a file did not arrive. Try again.")
            blobs[header[0].decode()] = stream.read(int(header[2]) + 1)[:-1]
        return blobs

    def _fetch(self, objects: list[str], *options: str) -> None:
        plain = "--quiet", "--no-tags", "--recurse-submodules=no", "--filter=blob:none"
        self._git("fetch", *plain, *options, "--stdin", "origin", lines=objects)

    def _git(self, *arguments: str, lines: Iterable[str] = ()) -> bytes:
        settings = [part for setting in _SETTINGS for part in ("-c", setting)]
        inherited = {key: value for key, value in os.environ.items() if not _FOREIGN.fullmatch(key)}
        ours = {"LC_ALL": "C", "GIT_DIR": str(self._scratch.resolve()), **_NO_PROMPTS}
        try:
            done = subprocess.run(
                ["git", *settings, *arguments],
                input="".join(f"{line}\n" for line in lines).encode(),
                capture_output=True,
                env={"GIT_SSH_COMMAND": "ssh -o BatchMode=yes", **inherited, **ours},
            )
        except FileNotFoundError:
            raise InputError("git is not on the PATH. Install git 2.29 or later.") from None
        if done.returncode:
            raise self._failure(arguments[0], done.stderr.decode(errors="replace"))
        return done.stdout

    def _failure(self, command: str, said: str) -> InputError:
        reasons = re.findall(r"(?m)^(?:fatal|error): (.*)", said) or [said.strip()]
        reason = _without_login(reasons[0]).rstrip(". ")
        if re.search("not our ref|unadvertised object|couldn't find remote ref", said):
            return InputError(
                f"{self.place}: the repository does not have this commit. Give --mirror a full"
                f" clone that has {self._commit}."
            )
        if command == "fetch" and not re.search("unknown option|No space left", said):
            return InputError(
                f"{self.place}: cannot be fetched ({reason}). Check the network, or give --mirror"
                " a clone."
            )
        return InputError(
            f"{self.place}: git {command} failed ({reason}). It needs git 2.29 or later, and room"
            " on the disk."
        )


def _without_login(text: str) -> str:
    return re.sub(r"(?<=://)[^/@\s]+@", "", text)
