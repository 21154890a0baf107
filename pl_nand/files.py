"""Reading and writing users' files."""

import codecs
import json
import os
import re
import secrets
import shutil
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, ClassVar, TypeAlias, TypeVar

import numpy as np

from pl_nand.arguments import choice

PathLike: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")

FORMAT_VERSION = 4
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_READERS = {
    "pl_nand.Template": "nand.load",
    "pl_nand.Refinement": "Refinement.load",
    "pl_nand.Evaluator": "Evaluator.load",
}


class Savable:
    """A value, such as a graph, that a file holds as its class's name and keywords."""

    kinds: ClassVar[dict[str, type["Savable"]]] = {}

    def __init_subclass__(cls) -> None:
        Savable.kinds[cls.__name__] = cls

    def keywords(self) -> dict[str, Any]:
        """Return the constructor's arguments. By default they are a dataclass's fields."""
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    @classmethod
    def restored(cls, **keywords: Any) -> "Savable":
        """Return the value whose `keywords` these are."""
        return cls(**keywords)


def plain_value(value: Any, name: str) -> Any:
    """Return a value as JSON can hold it."""
    if isinstance(value, Savable):
        keywords = {key: plain_value(entry, key) for key, entry in value.keywords().items()}
        return {"kind": type(value).__name__, **keywords}
    if isinstance(value, tuple):
        return [plain_value(entry, name) for entry in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    if callable(value) or hasattr(value, "function"):
        raise TypeError("your own oracle cannot be saved, because loading runs no code")
    if not isinstance(value, int | float | str | None):
        raise TypeError(f"only numbers, strings and tuples can be saved as {name}, got {value!r}")
    return value


def restored_value(value: Any) -> Any:
    """Undo `plain_value`."""
    if isinstance(value, dict) and value.keys() == {"real", "imag"}:
        return complex(**value)
    if isinstance(value, dict):
        keywords = {key: restored_value(entry) for key, entry in value.items()}
        return Savable.kinds[choice("kind", keywords.pop("kind"), Savable.kinds)].restored(
            **keywords
        )
    return tuple(map(restored_value, value)) if isinstance(value, list) else value


def read_text(path: PathLike, encoding: str | None = None) -> str:
    text = decode(Path(path).expanduser().read_bytes(), str(path), encoding)
    if not text.strip():
        raise ValueError(f"{path} is empty")
    return text


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Return bytes as text, without any byte-order mark.

    UTF-8, UTF-16 and UTF-32 are told apart. Code pages cannot be, so unless ``encoding`` names
    one, the commonest is taken with a warning.
    """
    # JSON's rule goes by the mark, or else by the zero bytes of a first ASCII character.
    tried = json.detect_encoding(data) if encoding is None else encoding
    try:
        return data.decode(tried).removeprefix(codecs.BOM_UTF8.decode())
    except LookupError:
        raise ValueError(f"{encoding!r} is no known encoding; one is 'cp1252'") from None
    except UnicodeDecodeError as error:
        fault = f"byte {error.start} is not valid {tried}"
    if encoding is not None:
        raise ValueError(f"{source} has another encoding: {fault}")
    if tried != "utf-8" or _CONTROL_BYTES.search(data):
        raise ValueError(f"{source} is not text, or is cut off: {fault}")
    text = data.decode("cp1252", "replace")
    # Where some of it is UTF-8, it is damaged, or in a code page of another script.
    if "\ufffd" in text or not data.decode("utf-8", "ignore").isascii():
        raise ValueError(
            f"{source} is damaged or not UTF-8: {fault}; if it is in a code page, name that, "
            "as in encoding='cp1250'"
        )
    word = re.findall(r"[!-~]{0,10}?[^\x00-\x7f]\w{0,10}", text)[0]
    warnings.warn(
        f"{source} is not UTF-8, and was read in Windows' Western code page, which gives {word!r}; "
        "pass encoding='cp1252' if that is right, or else the file's own code page",
        stacklevel=4,
    )
    return text


def writable(path: PathLike) -> Path:
    """Return ``path`` if a file could be written there."""
    destination = Path(path).expanduser()
    if destination.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    if not destination.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {destination.parent}")
    return destination


def write_text(path: PathLike, text: str) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    destination = writable(path)
    if destination.exists() and not destination.is_file():
        # A pipe or a terminal cannot be replaced.
        destination.write_text(text, encoding="utf-8")
        return
    destination = destination.resolve()
    draft = destination.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if destination.exists():
            shutil.copymode(destination, draft)
        draft.replace(destination)
    finally:
        draft.unlink(missing_ok=True)


def save_document(path: PathLike, kind: str, entries: Mapping[str, Any]) -> None:
    """Write JSON with a format name and version. Floats come back bit for bit."""
    document = {"format": f"pl_nand.{kind}", "version": FORMAT_VERSION, **entries}
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def load_document(path: PathLike, kind: str, build: Callable[[dict[str, Any]], T]) -> T:
    """Read what `save_document` wrote, and pass its fields to ``build``."""
    text = read_text(path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "is cut off or damaged" if text.lstrip().startswith("{") else "is not JSON"
        raise ValueError(f"{path} {cause}: {error}") from None

    found = document.get("format") if isinstance(document, dict) else None
    if found != f"pl_nand.{kind}":
        cure = f"; read it with {_READERS[str(found)]}" if str(found) in _READERS else ""
        raise ValueError(f"{path} is not a saved pl_nand.{kind}: its format is {found!r:.60}{cure}")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"{path} is damaged: its format version is {version!r:.60}")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, which is newer than this pl_nand reads "
            f"({FORMAT_VERSION}); upgrade pl_nand"
        )
    try:
        return build(document)
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it has no entry {error}") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
