"""How a built-in is declared. One declaration feeds the binder, the executor, help and the reference page.

    @function("left(text, count)", "string, int -> string", help="The first characters.", example='left("abc", 2)')
    def left(text: str, count: int) -> Value: ...

A signature names types as `Type` does, in lower case, with `number` for int or float and `a|b` for either.
`any` is every value, NULL and EMPTY too. `...` after the last parameter repeats it.
"""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from typing import NamedTuple, Protocol, TypeVar

from ngqlite.settings import DEFAULT_SETTINGS, Settings
from ngqlite.values import BAD_TYPE, UNKNOWN_TYPES, Type, Value, is_null, type_of

Body = TypeVar("Body", bound=Callable[..., Value])


class Signature(NamedTuple):
    parameters: tuple[frozenset[Type], ...]
    repeats: bool
    result: Type

    @classmethod
    def parse(cls, text: str) -> "Signature":
        parameters, result = (part.strip() for part in text.split("->"))
        names = parameters.removesuffix("...").replace("number", "int|float").replace(",", " ").split()
        return cls(tuple(map(_parameter_types, names)), parameters.endswith("..."), Type[result.upper()])

    def accepts(self, types: Sequence[Type]) -> bool:
        parameters = list(self.parameters)
        while self.repeats and len(parameters) < len(types):
            parameters.append(parameters[-1])
        if len(parameters) != len(types):
            return False
        return all(given in allowed for given, allowed in zip(types, parameters, strict=True))


def _parameter_types(names: str) -> frozenset[Type]:
    return frozenset(Type) if names == "any" else frozenset(Type[name.upper()] for name in names.split("|"))


def null_or_bad_type(*arguments: Value) -> Value:
    """What most functions give for arguments that fit no signature."""
    return None if any(map(is_null, arguments)) else BAD_TYPE


class Function:
    """A scalar function. `call(*values)` takes any values, and raises nothing but an `ngqlite.Error`."""

    def __init__(
        self,
        usage: str,
        signatures: Sequence[str],
        body: Callable[..., Value],
        *,
        help: str,
        example: str,
        aliases: Sequence[str],
        pure_from: int | None,
        otherwise: Callable[..., Value],
        takes_settings: bool,
    ) -> None:
        self.name = usage.partition("(")[0]
        self.usage = usage
        self.help = help
        self.example = example
        self.aliases = aliases
        self.topic = body.__module__.removeprefix("ngqlite.functions.")
        self._declared = signatures
        self._body = body
        self._pure_from = pure_from
        self._otherwise = otherwise
        self.takes_settings = takes_settings
        self._settings = DEFAULT_SETTINGS
        self._variants = {DEFAULT_SETTINGS: self}

    def under(self, settings: Settings) -> "Function":
        """The function as a session with these settings calls it. Equal settings give the same object."""
        if not self.takes_settings:
            return self
        if settings not in self._variants:
            variant = copy(self)
            variant._settings = settings
            vars(variant).pop("call", None)  # The copy must not keep a `call` that was cached for other settings.
            self._variants.setdefault(settings, variant)
        return self._variants[settings]

    @cached_property
    def signatures(self) -> list[Signature]:
        return [Signature.parse(text) for text in self._declared]

    @property
    def min_args(self) -> int:
        return min(len(signature.parameters) for signature in self.signatures)

    @property
    def max_args(self) -> int | None:
        if any(signature.repeats for signature in self.signatures):
            return None
        return max(len(signature.parameters) for signature in self.signatures)

    def is_pure(self, argument_count: int) -> bool:
        """Whether equal arguments always give an equal result, so that a call may be computed ahead."""
        return self._pure_from is not None and argument_count >= self._pure_from

    def result_type(self, argument_types: Sequence[Type]) -> Type | None:
        """None if the types are wrong. Like NebulaGraph, one argument of unknown type leaves all to the run."""
        for signature in self.signatures:
            if signature.accepts(argument_types):
                return signature.result
        return None if UNKNOWN_TYPES.isdisjoint(argument_types) else Type.ANY

    @cached_property
    def call(self) -> Callable[..., Value]:
        """Runs the body if the arguments fit a signature. The choice is remembered by their Python classes."""
        body = partial(self._body, self._settings) if self.takes_settings else self._body
        otherwise, signatures = self._otherwise, self.signatures
        chosen: dict[object, Callable[..., Value]] = {}

        def choose(classes: object, *arguments: Value) -> Callable[..., Value]:
            types = [type_of(argument) for argument in arguments]
            target = body if any(signature.accepts(types) for signature in signatures) else otherwise
            # Long argument lists have too many combinations of types to remember.
            if len(arguments) <= 4:
                chosen[classes] = target
            return target

        def call_with_one(argument: Value) -> Value:
            return (chosen.get(type(argument)) or choose(type(argument), argument))(argument)

        def call_with_any(*arguments: Value) -> Value:
            classes = tuple(map(type, arguments))
            return (chosen.get(classes) or choose(classes, *arguments))(*arguments)

        return call_with_one if self.min_args == self.max_args == 1 else call_with_any


FUNCTIONS: dict[str, Function] = {}


def function(
    usage: str,
    *signatures: str,
    help: str,
    example: str,
    aliases: Sequence[str] = (),
    pure_from: int | None = 0,
    otherwise: Callable[..., Value] = null_or_bad_type,
    takes_settings: bool = False,
) -> Callable[[Body], Body]:
    """Declare a scalar function, named by the start of `usage`. Its topic is the name of its module.

    The body gets only arguments that fit a signature; all others go to `otherwise`. `pure_from` is the least
    number of arguments with which the function is pure, or None if it never is. With `takes_settings`, the body
    gets the session's `Settings` before the arguments.
    """

    def register(body: Body) -> Body:
        declared = Function(
            usage,
            signatures,
            body,
            help=help,
            example=example,
            aliases=aliases,
            pure_from=pure_from,
            otherwise=otherwise,
            takes_settings=takes_settings,
        )
        FUNCTIONS.update({name.lower(): declared for name in (declared.name, *aliases)})
        return body

    return register


class Accumulator(Protocol):
    """The state of one aggregate over one group."""

    def add(self, value: Value) -> None: ...

    def add_all(self, values: Sequence[Value]) -> None:
        """As `add` of each, and far quicker on values of one type. It neither changes `values` nor keeps it."""

    def result(self) -> Value: ...


class Aggregate(NamedTuple):
    name: str
    usage: str
    help: str
    example: str
    result: Type
    start: Callable[[], Accumulator]

    def result_type(self, argument_type: Type) -> Type:
        """No argument is refused ahead of the run: one of the wrong type makes the result BAD_TYPE."""
        return self.result


AGGREGATES: dict[str, Aggregate] = {}
Start = TypeVar("Start", bound=Callable[[], Accumulator])


def aggregate(usage: str, result: Type, *, help: str, example: str) -> Callable[[Start], Start]:
    """Declare an aggregate function by the class of its accumulator."""

    def register(start: Start) -> Start:
        name = usage.partition("(")[0]
        AGGREGATES[name] = Aggregate(name, usage, help, example, result, start)
        return start

    return register
