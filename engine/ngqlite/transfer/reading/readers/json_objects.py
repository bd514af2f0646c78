"""Reads JSON: objects whose keys are the columns, one on each line or all in one array."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from ngqlite.errors import Error
from ngqlite.transfer.reading.files import LONGEST_RECORD, InputFile
from ngqlite.transfer.reading.table import Cell, Chunk, Fault, Numeral, Progress, Table

_MOST_KEYS = 10_000
_OBJECTS_PER_CHUNK = 1024
_NOT_BLANK = re.compile(r"\S")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key `{next(key for key in keys if keys.count(key) > 1)}' appears twice")
    return entries


_DECODER = json.JSONDecoder(parse_int=Numeral, parse_float=Numeral, parse_constant=Numeral, object_pairs_hook=_object)
# Quicker, for a pass that needs only the keys.
_KEY_FINDER = json.JSONDecoder(parse_int=len, parse_float=len)


def parse_json(text: str) -> Cell:
    """Raises ValueError with a reason."""
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON at character {error.pos + 1} ({error.msg})") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


class _Objects(NamedTuple):
    by_line: dict[int, dict[str, Cell]]
    faults: list[Fault]


class JsonTable(Table):
    is_typed = True

    def __init__(self, file: InputFile) -> None:
        super().__init__(file.name, file.size)
        self._file = file
        start = next((piece for piece in file.pieces() if piece.strip()), "")
        self._is_array = start.lstrip().startswith("[")
        # Objects outside an array may be spread over lines too, as jq prints them.
        self._spans_lines = self._is_array or re.match(r"\s*\{[ \t]*[\r\n]", start) is not None
        self.unit = "object" if self._spans_lines else "line"
        self.header = self._keys()

    def _keys(self) -> list[str]:
        """Any object may bring a new key, so the whole file is read once to find them."""
        keys: dict[str, None] = {}
        count, last, faults = 0, dict[str, Cell](), list[Fault]()
        for objects in self._objects(None, _KEY_FINDER):
            keys.update(dict.fromkeys(chain.from_iterable(objects.by_line.values())))
            if len(keys) > _MOST_KEYS:
                raise Error(f"{self.name} has more than {_MOST_KEYS} different keys.")
            count += len(objects.by_line)
            last = next(iter(objects.by_line.values()), last)
            faults = faults or objects.faults
        if not keys:
            raise self.error(faults[0].line, faults[0].reason) if faults else Error(f"{self.name} is empty.")
        if count == 1 and not self._is_array:
            self._refuse_wrapper(last)
        return list(keys)

    def _refuse_wrapper(self, only: dict[str, Cell]) -> None:
        """`{"nodes": [{...}, ...]}` is not one row."""
        if any(key.lower() in ("id", "vid", "src") for key in only):
            return
        for key, value in only.items():
            if isinstance(value, list) and value and isinstance(value[0], dict):
                raise Error(f"{self.name} has its rows inside `{key}'. Take them out, as `jq .{key}' does.")

    def chunks(self, trimmed: Collection[int] = (), progress: Progress | None = None) -> Iterator[Chunk]:
        for by_line, faults in self._objects(progress, _DECODER):
            columns = [[entries.get(key) for entries in by_line.values()] for key in self.header]
            yield Chunk(list(by_line), columns, faults)

    def _objects(self, progress: Progress | None, decoder: json.JSONDecoder) -> Iterator[_Objects]:
        return self._in_sequence(progress, decoder) if self._spans_lines else self._on_lines(progress, decoder)

    def _on_lines(self, progress: Progress | None, decoder: json.JSONDecoder) -> Iterator[_Objects]:
        first = 1
        for block in self._file.blocks(progress):
            lines = block.replace("\r\n", "\n").replace("\r", "\n").split("\n")[:-1]
            if objects := _all_at_once(lines, decoder):
                yield _Objects(dict(enumerate(objects, first)), [])
            else:
                yield self._line_by_line(lines, first)
            first += len(lines)

    def _line_by_line(self, lines: list[str], first: int) -> _Objects:
        objects = _Objects({}, [])
        for line, marked in enumerate(lines, first):
            text = marked.removeprefix("\ufeff")
            self._file.refuse_fence(line, text)
            if not text.strip() or text.startswith("#"):
                continue
            try:
                if not text.lstrip().startswith("{") or text.strip() == "{":
                    raise ValueError("JSON Lines has one whole object on each line")
                objects.by_line[line] = parse_json(text)
            except ValueError as error:
                objects.faults.append(Fault(line, f"{error}.", [text]))
        return objects

    def _in_sequence(self, progress: Progress | None, decoder: json.JSONDecoder) -> Iterator[_Objects]:
        objects, size = _Objects({}, []), 0
        for number, (value, text) in enumerate(_Scanner(self._file, progress, decoder).values(), 1):
            if isinstance(value, dict):
                objects.by_line[number] = value
            else:
                objects.faults.append(Fault(number, 'each row must be an object, such as {"id": 1}.', [text]))
            size += len(text)
            if number % _OBJECTS_PER_CHUNK == 0 or size > 1 << 20:
                yield objects
                objects, size = _Objects({}, []), 0
        yield objects


def _all_at_once(lines: list[str], decoder: json.JSONDecoder) -> Sequence[dict[str, Cell]]:
    """A shortcut for lines that are each exactly one object. It gives nothing rather than explain what is not."""
    try:
        objects, ends = zip(*map(decoder.raw_decode, lines), strict=True)
    except (ValueError, RecursionError):
        return ()
    return objects if set(map(type, objects)) == {dict} and ends == tuple(map(len, lines)) else ()


class _Scanner:
    """Reads one value at a time, so that the memory holds a row and not the file."""

    def __init__(self, file: InputFile, progress: Progress | None, decoder: json.JSONDecoder) -> None:
        self._name = file.name
        self._pieces = file.pieces(progress)
        self._decoder = decoder
        self._text = ""
        self._position = 0
        self._lines_dropped = 0

    def values(self) -> Iterator[tuple[Cell, str]]:
        """The items of the file's array, or else its values, each with its text."""
        if not self._take("["):
            while self._next_character():
                yield self._value()
            return
        if not self._take("]"):
            yield self._value()
            while self._take(","):
                yield self._value()
            if not self._take("]"):
                raise self._error(self._position, "not valid JSON (expected a comma, or the end of the array)")
        if self._next_character():
            raise self._error(self._position, "text follows the end of the array")

    def _take(self, character: str) -> bool:
        is_there = self._next_character() == character
        self._position += is_there
        return is_there

    def _next_character(self) -> str:
        """Moves past blanks. The empty string is the end of the file."""
        while not (found := _NOT_BLANK.search(self._text, self._position)):
            self._position = len(self._text)
            if not self._read_more():
                return ""
        self._position = found.start()
        return found[0]

    def _value(self) -> tuple[Cell, str]:
        self._next_character()
        while True:
            start = self._position
            try:
                value, self._position = self._decoder.raw_decode(self._text, start)
                return value, self._text[start : self._position]
            except json.JSONDecodeError as error:
                # The value may only be cut off where the text read so far ends.
                if len(self._text) - start > LONGEST_RECORD or not self._read_more():
                    raise self._error(error.pos, f"not valid JSON ({error.msg})") from None
            except RecursionError:
                raise self._error(start, "the JSON is nested too deeply") from None
            except ValueError as error:
                raise self._error(start, str(error)) from None

    def _read_more(self) -> bool:
        """Doubles what is left to parse, so that a long value is not parsed over and over."""
        pieces, size = [], 0
        while size <= len(self._text) - self._position and (piece := next(self._pieces, "")):
            pieces.append(piece)
            size += len(piece)
        if pieces:
            self._lines_dropped += self._text.count("\n", 0, self._position)
            self._text, self._position = self._text[self._position :] + "".join(pieces), 0
        return bool(pieces)

    def _error(self, position: int, reason: str) -> Error:
        line = self._lines_dropped + self._text.count("\n", 0, position) + 1
        return Error(f"{self._name}, line {line}: {reason}.")
