"""`--create`: reads every part to its end for the types, and words the statements that create what is missing."""

import re
from collections import defaultdict

from ngqlite.errors import Error, suggestion
from ngqlite.transfer.converting.inference import ColumnSurvey, VidSurvey, decimal_mark
from ngqlite.transfer.converting.spellings import MARKS_OF_ABSENCE
from ngqlite.transfer.loading.context import DEFAULT_SPACE, Context
from ngqlite.transfer.loading.parts import Part
from ngqlite.transfer.matching.headings import parse_header
from ngqlite.transfer.reading.table import Table, shortened
from ngqlite.transfer.schema import Design, Field, Target, key_fields, parse_type, type_text, vid_type_of
from ngqlite.values import PropertyType
from ngqlite_grammar import ParseError, parse, quote_name

_NAME_OF_A_DATE = r"(?i)dat(?:e|um)|day|born|birth|since|until|created|updated|opened|closed|start|_at$|_on$|日"


def design_schema(context: Context, parts: list[Part]) -> Design:
    return _Designer(context, parts).design()


class _Designer:
    def __init__(self, context: Context, parts: list[Part]) -> None:
        self._context = context
        self._parts = parts
        self._given = {name: _given_type(name, text) for name, text in (context.options.types or {}).items()}
        self._vids = None if context.session.space else VidSurvey()
        # The new properties of each target.
        self._surveys: defaultdict[str, dict[str, ColumnSurvey]] = defaultdict(dict)
        self._declared: dict[tuple[str, str], PropertyType] = {}
        self._rows = 0
        self._needs_rows = False

    def design(self) -> Design:
        self._check_given_names()
        for part in self._parts:
            self._survey(part)
        if self._needs_rows and not self._rows:
            raise Error(f"{self._parts[0].table.name} has no rows to find the types in, so nothing was created.")
        design = Design({}, [], {})
        vid_type = self._vids.type() if self._vids else vid_type_of(self._context.session)
        if self._vids:
            design.statements.append(f"CREATE SPACE {DEFAULT_SPACE}(vid_type = {str(vid_type).upper()})")
            design.statements.append(f"USE {DEFAULT_SPACE}")
        for part in self._parts:
            if part.name not in design.targets:
                self._add_target(design, part.kind, part.name, vid_type)
            elif design.targets[part.name].kind != part.kind:
                raise Error(f"`{part.name}' would be the name of both a tag and an edge type.")
        return design

    def _check_given_names(self) -> None:
        names = {name for part in self._parts for name in part.assignment.properties}
        for name in self._given.keys() - names:
            hint = suggestion(name, names) or (
                " For another VID type, create the space first." if name == "vid" else ""
            )
            raise Error(f"--type names `{name}', but no column becomes such a property.{hint}")

    def _survey(self, part: Part) -> None:
        table, headings = part.table, parse_header(part.table.header)
        existing = self._context.existing(part.kind, part.name)
        known = {field.name for field in existing.properties} if existing else set()
        unknown_types = []
        for name, column in part.assignment.properties.items():
            if name in known:
                continue
            survey = self._surveys[part.name].setdefault(name, ColumnSurvey())
            # Gremlin's `Date` may have a time of day, so only the cells can tell.
            in_header = None if headings[column].type == PropertyType("date") else headings[column].type
            if declared := self._given.get(name) or in_header:
                self._declared[part.name, name] = declared
            elif column in table.types:
                survey.kinds.add(table.types[column].name)
            else:
                unknown_types.append((survey, column))
                if headings[column].type:
                    self._declared[part.name, name] = PropertyType("date")
        vid_columns = part.assignment.vid_columns
        for column in vid_columns:
            if self._vids and (declared := headings[column].type or table.types.get(column)):
                self._vids.declare(declared)
        if not (unknown_types or self._vids):
            return
        self._needs_rows |= bool(unknown_types) or not all(headings[at].type or at in table.types for at in vid_columns)
        with self._context.progress("Finding types", table.size) as advance:
            for chunk in table.chunks(vid_columns, advance):
                if chunk.faults and self._context.options.rejects is None:
                    self._context.rejects.add(table, chunk.faults[0])
                self._rows += len(chunk.lines) + len(chunk.faults)
                for survey, column in unknown_types:
                    survey.add(table, chunk.lines, chunk.columns[column])
                for column in vid_columns:
                    if self._vids:
                        self._vids.add(table, chunk.columns[column])

    def _add_target(self, design: Design, kind: str, name: str, vid_type: PropertyType) -> None:
        surveys = self._surveys[name]
        tables = [part.table for part in self._parts if part.name == name]
        mark = decimal_mark(surveys.values(), self._context.options.decimal, tables)
        if not any(table.has_header for table in tables):
            # Nothing but a delimiter at the end of each line makes a column without a name and without values.
            named = {*self._given, *self._context.options.mapping}
            surveys = {prop: survey for prop, survey in surveys.items() if survey.kinds or prop in named}
        added = [Field(prop, self._type_of(name, prop, mark), True, False) for prop in surveys]
        listing = ", ".join(f"{quote_name(field.name)} {type_text(field.type)}" for field in added)
        existing = self._context.existing(kind, name)
        if existing is None:
            design.statements.append(f"CREATE {kind.upper()} {quote_name(name)}({listing})")
        elif added:
            design.statements.append(f"ALTER {kind.upper()} {quote_name(name)} ADD ({listing})")
        design.targets[name] = Target(kind, name, (existing.fields if existing else key_fields(kind, vid_type)) + added)
        found = [field for field in added if (name, field.name) not in self._declared]
        design.notes[name] = [note for field in found if (note := _doubt(field, surveys[field.name], tables[0]))]

    def _type_of(self, name: str, prop: str, mark: str | None) -> PropertyType:
        found, declared = self._surveys[name][prop].type(mark), self._declared.get((name, prop))
        return found if declared is None or (declared.name, found.name) == ("date", "datetime") else declared


def _given_type(name: str, text: str) -> PropertyType:
    try:
        is_type = text.replace("_", "").strip(")>").replace("(", "").replace("<", "").isalnum()
        if is_type and parse(f"CREATE TAG t(p {text})"):
            return parse_type(text)
    except ParseError:
        pass
    raise Error(f"--type {name}={text} names no type. Try string, int, double, bool, date or datetime.")


def _doubt(field: Field, survey: ColumnSurvey, table: Table) -> str | None:
    """A note on a type that is probably not the one that the user expects."""
    prop = field.name
    if not survey.kinds:
        return f"`{prop}' has no values, so it is a string; --type {prop}=TYPE chooses another."
    if field.type.name == "string" and table.is_typed and (other := survey.type_of_its_text()):
        return f"`{prop}' is a string because the source has it as text; --type {prop}={other} converts it."
    if field.type.name == "string" and (stray := survey.stray()):
        return _note_on_stray(prop, *stray)
    if field.type.name in ("int64", "double") and re.search(_NAME_OF_A_DATE, prop) and survey.may_be_day_numbers():
        return f"`{prop}' is a number. If it has a spreadsheet's day numbers, format them as dates and save it again."
    return None


def _note_on_stray(prop: str, text: str, where: str) -> str:
    hint = (
        f" If that stands for NULL, --null {text.strip()} says so." if text.strip().lower() in MARKS_OF_ABSENCE else ""
    )
    return f"`{prop}' is a string because of `{shortened(text)}' on {where}.{hint}"
