"""The data sets of `:play`: the built-in one, those in ./data, and vesoft's, which are downloaded on first use."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from ngqlite import Error
from ngqlite.errors import suggestion
from ngqlite_console.files import check_not_live, writing

BUILT_IN = Path(__file__).parent.parent / "data"

_SOURCE = "https://raw.githubusercontent.com/vesoft-inc/nebula-console/23165763079efa410ff0e71d13b4afb242b5b885/data"
# A data set is a script, which may do anything that the user may. So only these very bytes are ever run.
SHA256 = {
    "basketballplayer": "5fd9ed7cf74fe95a17f6dc2ba4e554e334e7199e9acc5809a10bf079851d2ba2",
    "nba": "19f34a7a86f2d90bf74c3bd3c23101605d777b19603e3ae2955b150fc674aefd",
}
_LARGEST_DOWNLOAD = 16 * 2**20
_TIMEOUT_SECONDS = 20


def data_set_names() -> list[str]:
    downloads = [f"nebula/{name}" for name in SHA256]
    return list(dict.fromkeys([*_local_data_sets(), *SHA256, *downloads]))


def find_data_set(name: str, announce: Callable[[str], None]) -> Path:
    """The script of that name. `announce` is told of a download before it starts."""
    local = _local_data_sets()
    if name in local:
        return local[name]
    if (download := name.removeprefix("nebula/")) in SHA256:
        return _cached(download, announce)
    hint = suggestion(name, data_set_names()) or f" There is: {', '.join(data_set_names())}."
    raise Error(f"No data set `{name}' is built in or in ./data.{hint}")


def _local_data_sets() -> dict[str, Path]:
    """A file in ./data hides the built-in data set of the same name."""
    return {path.stem: path for folder in (BUILT_IN, Path("data")) for path in sorted(folder.glob("*.ngql"))}


def _cached(name: str, announce: Callable[[str], None]) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    path = Path(cache, "ngqlite", "nebula", f"{name}.ngql")
    check_not_live(str(path))
    if _holds(path, SHA256[name]):
        return path

    folder = os.environ.get("NGQLITE_DATA_URL") or _SOURCE
    url = f"{folder.rstrip('/')}/{name}.ngql"
    announce(f"Downloading {url}")
    try:
        content = _download(url, SHA256[name])
    except Error as error:
        replacing = " The file that is there now has another sum." if os.path.exists(path) else ""
        by_hand = f"Fetch it some other way and save it as {path} (SHA-256 {SHA256[name]})."
        raise Error(f"Cannot download {url}: {error}. {by_hand}{replacing}") from None
    _store(path, content)
    return path


def _holds(path: Path, sha256: str) -> bool:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == sha256
    except OSError:
        return False


def _download(url: str, sha256: str) -> bytes:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content: bytes = response.read(_LARGEST_DOWNLOAD)
    except HTTPError as refusal:
        refusal.close()
        raise Error(f"the server answered {refusal.code} {refusal.reason}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise Error(str(getattr(error, "reason", error))) from None
    if hashlib.sha256(content).hexdigest() != sha256:
        raise Error("what arrived is not the expected file, and was not run")
    return content


def _store(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Error(f"Cannot create `{path.parent}': {error.strerror}. XDG_CACHE_HOME names another place.") from None
    with writing(str(path)) as file:
        file.buffer.write(content)
