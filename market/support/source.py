"""Which source of ef1 is running. Work that was done by another source is not trusted.

Compiled code, the shards of a census, the record of a hunt and a cluster's workers all outlive a command, and may come
from another release or from a changed copy. Each is marked with the fingerprint of the source that made it.
"""

import hashlib
import os
import time
from functools import cache
from pathlib import Path

from . import LOADED_AT

LAYERS = ("market", "algorithms", "verify", "search", "cli")
ROOT = Path(__file__).parent.parent.parent
# The fingerprints of earlier releases whose stored work is known to be right. Releases up to 0.2.0 left no mark.
_TRUSTED_RELEASES = (None, "4c4bfd50e16ffe84")


def fingerprint() -> str:
    """A digest of all the package's Python files, which is the same on every system.

    If they have changed since this process began to import them, it may be running a mixture of old and new. Its
    fingerprint is then one that no other process has.
    """
    files, now = _files(), time.time()
    try:
        if not any(LOADED_AT < file.stat().st_mtime <= now for file in files):
            return _digest(files)
    except OSError:  # they are being replaced
        pass
    return _unlike_any_other()


def is_trusted(mark: object) -> bool:
    """Whether stored work with this mark may be taken over."""
    return mark in _TRUSTED_RELEASES or mark == fingerprint()


def release() -> str:
    """For a message."""
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"ef1 {version('ef1')} (source {fingerprint()})"
    except PackageNotFoundError:
        return f"ef1 (source {fingerprint()})"


@cache
def _files() -> tuple[Path, ...]:
    found = (file for layer in LAYERS for file in (ROOT / layer).rglob("*.py") if file.stem.isidentifier())
    return tuple(sorted(found, key=Path.as_posix))


@cache
def _digest(files: tuple[Path, ...]) -> str:
    digest = hashlib.sha256()
    for file in files:
        text = file.read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{file.relative_to(ROOT).as_posix()} {len(text)}\n".encode() + text)
    return digest.hexdigest()[:16]


@cache
def _unlike_any_other() -> str:
    return f"changed_{os.urandom(4).hex()}"
