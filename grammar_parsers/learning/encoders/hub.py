"""Finds the files of a pretrained model on Hugging Face, and says what to do where that fails."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from grammar_parsers.structures.errors import ModelError

TOKENISER = "tokenizer.json"
REVISION = re.compile(r"[0-9a-f]{40}")
_HUB_NAME = re.compile(r"(?:\w[\w.-]*/)?\w[\w.-]*", re.ASCII)


@dataclass(frozen=True, slots=True)
class Hub:
    """For one kind of model. `option` is the command's option that names it, and `files` says
    what it must have."""

    option: str
    files: str

    def revision(self, source: str, revision: str | None) -> str | None:
        """The commit that all the model's files are to come from.

        The hub is asked only for what the cache lacks, and never for what looks like a path.
        """
        if not (revision or _is_hub_name(source)):
            raise self.cannot_load(source, "there is no such folder")
        if not (tokeniser := self.download(source, revision, TOKENISER)):
            raise self.cannot_load(source, f"it has no {TOKENISER}")
        # The cache names its folder after the commit.
        return tokeniser.parent.name if REVISION.fullmatch(tokeniser.parent.name) else None

    def download(self, source: str, revision: str | None, name: str) -> Path | None:
        """None only if the hub has said that the model has no such file."""
        from huggingface_hub import errors, hf_hub_download, try_to_load_from_cache

        try:
            if (cached := try_to_load_from_cache(source, name, revision=revision)) is not None:
                return Path(cached) if isinstance(cached, str) else None
            return Path(hf_hub_download(source, name, revision=revision))
        except errors.GatedRepoError:
            advice = "Ask for access, and log in."
            raise self.cannot_load(source, "the model is gated", advice) from None
        except (errors.RepositoryNotFoundError, errors.HFValidationError):
            reason = "it is no folder, and no public model has this name"
            raise self.cannot_load(source, reason) from None
        except errors.RevisionNotFoundError:
            advice = f"Name a folder that has the same files with --{self.option}."
            raise self.cannot_load(source, f"its revision {revision} is gone", advice) from None
        # The client raises its HTTP library's own exceptions too, and that library varies.
        except Exception as error:
            is_offline = isinstance(error, errors.LocalEntryNotFoundError)
            if isinstance(error, errors.EntryNotFoundError) and not is_offline:
                return None
            reason = str(error.__cause__ or error).strip().partition("\n")[0]
            raise ModelError(
                f"{source}: {name} is not in the cache, and the download from Hugging Face failed"
                f" ({reason}). Check the network and try again, or name a folder with"
                f" --{self.option}."
            ) from None

    def checksum(self, source: str, *paths: Path) -> str:
        whole = hashlib.sha256()
        for path in paths:
            own = hashlib.sha256()
            try:
                with path.open("rb") as file:
                    while block := file.read(2**20):
                        own.update(block)
            except OSError as error:
                raise self.cannot_load(source, f"{path.name}: {error.strerror}") from None
            whole.update(own.digest())
        return whole.hexdigest()

    def cannot_load(self, source: str, reason: str, advice: str | None = None) -> ModelError:
        advice = advice or (
            f"Name a model on Hugging Face, as owner/name, or a folder, that has {self.files}."
        )
        return ModelError(f"{source}: the {self.option} cannot be loaded ({reason}). {advice}")

    def has_moved(self, source: str, folder: str) -> ModelError:
        reason = f"the folder is neither here nor at {folder}"
        return self.cannot_load(source, reason, f"Say where it is with --{self.option}.")


def _is_hub_name(source: str) -> bool:
    if not _HUB_NAME.fullmatch(source):
        return False
    owner, slash, _ = source.partition("/")
    if slash and not Path(owner).is_dir():
        return True
    from huggingface_hub import try_to_load_from_cache

    try:
        return isinstance(try_to_load_from_cache(source, TOKENISER), str)
    except ValueError:
        return False
