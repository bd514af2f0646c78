"""A Markdown file as one pytest test. Its examples build on each other, so they cannot be tests of their own."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pytest

from ngqlite import Error, connect
from ngqlite_console.cli.consoles import console_on
from ngqlite_console.golden.document import Document, Screen
from ngqlite_console.pytest_settings import database_settings


class TranscriptFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            document = Document(str(self.path))
        except Error as error:
            raise self.CollectError(str(error)) from None
        for line, text in document.warnings:
            self.warn(pytest.PytestWarning(f"line {line}: {text}"))
        if document.examples:
            yield TranscriptTest.from_parent(self, name="transcript", document=document)


class TranscriptTest(pytest.Item):
    def __init__(self, *, name: str, parent: TranscriptFile, document: Document) -> None:
        super().__init__(name, parent)
        self._document = document

    def runtest(self) -> None:
        try:
            differences = self._differences()
        except Error as error:
            differences = [str(error)]
        if differences:
            pytest.fail("\n".join(differences), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._document.examples[0].line - 1, f"transcript of {self.path.name}"

    def _differences(self) -> list[str]:
        settings, screen = database_settings(self), Screen()
        with closing(console_on(connect(strict=settings.strict, timezone=settings.timezone), screen)) as console:
            console.sleeps = False
            outcomes = self._document.run(console, screen, settings.scripts)
        return [self._document.difference(outcome) for outcome in outcomes if not outcome.matches]
