"""How the grammar refuses a text."""


class ParseError(Exception):
    """`offset` counts characters from the start of the text. `incomplete` means that more text could mend it."""

    def __init__(self, message: str, offset: int = 0, incomplete: bool = False) -> None:
        super().__init__(message)
        self.message = message
        self.offset = offset
        self.incomplete = incomplete


class Refusal(Exception):
    """Raised by code that sees a fault but not the text. The parser makes it a `ParseError`.

    The message will read "`problem` near `...': `advice`". Without an offset, it points at the rule being built.
    """

    def __init__(self, problem: str, advice: str = "", offset: int | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.advice = advice
        self.offset = offset
