"""Reads JSON Lines: one object on each line, whose keys are the columns."""

import json
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any

from ngqlite.errors import Error
from ngqlite.transfer.reading.source import Cell, Chunk, Progress, TextFile

_MOST_KEYS = 10_000


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key `{next(key for key in keys if keys.count(key) > 1)}' appears twice")
    return entries


# Numbers stay text, so that the schema decides what they become and no digit is lost on the way.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object)
_KEY_FINDER = json.JSONDecoder(parse_int=len, parse_float=len)


def parse_json(text: str) -> Cell:
    """Raises ValueError with a reason."""
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON at character {error.pos + 1} ({error.msg})") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def _all_at_once(lines: list[str], decoder: json.JSONDecoder) -> Sequence[dict[str, Cell]]:
    """A shortcut for lines that are each exactly one object. It gives nothing rather than explain what is not."""
    try:
        objects, ends = zip(*map(decoder.raw_decode, lines), strict=True)
    except (ValueError, RecursionError):
        return ()
    return objects if set(map(type, objects)) == {dict} and ends == tuple(map(len, lines)) else ()


class JsonLinesTable:
    usually_has_decimal_points = True

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self.notes: list[str] = []
        self.padded: dict[int, int] = {}
        # Any line may bring a new key, so the whole file is read once to find them.
        keys: dict[str, None] = {}
        for objects in self._objects(None, _KEY_FINDER):
            keys.update(dict.fromkeys(chain.from_iterable(objects.values())))
            if len(keys) > _MOST_KEYS:
                raise Error(f"{file.name} has more than {_MOST_KEYS} different keys.")
        if not keys:
            raise Error(f"{file.name} is empty.")
        self.header = list(keys)

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        for objects in self._objects(progress, _DECODER):
            yield Chunk(list(objects), [[entries.get(key) for entries in objects.values()] for key in self.header])

    def _objects(self, progress: Progress | None, decoder: json.JSONDecoder) -> Iterator[dict[int, dict[str, Cell]]]:
        """The objects of each block of text, by line."""
        first = 1
        for block in self._file.blocks(progress):
            lines = block.replace("\r\n", "\n").replace("\r", "\n").split("\n")[:-1]
            if objects := _all_at_once(lines, decoder):
                yield dict(enumerate(objects, first))
            else:
                yield {line: self._parse(text, line) for line, text in enumerate(lines, first) if text.strip()}
            first += len(lines)

    def _parse(self, text: str, line: int) -> dict[str, Cell]:
        text = text.removeprefix("\ufeff")
        self._file.refuse_fence(line, text)
        if not text.lstrip().startswith("{") or text.strip() == "{":
            hint = " `jq -c '.[]'` makes that from a JSON array." if text.lstrip().startswith("[") else ""
            raise self._file.error(line, f"JSON Lines has one whole object on each line.{hint}")
        try:
            entries: dict[str, Cell] = parse_json(text)
        except ValueError as error:
            raise self._file.error(line, f"{error}.") from None
        return entries
