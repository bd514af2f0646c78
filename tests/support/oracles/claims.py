"""The oracles. Each draws a claim: some queries that have to give the same rows as some others."""

import random
from dataclasses import dataclass, field

from support.oracles.dataset import EDGE_TYPES, TAGS, fields
from support.oracles.expressions import Expressions, Scope
from support.oracles.sources import Go, Lookup, Match, Piped, any_source, named


@dataclass
class Claim:
    """The rows of all of `left` together are those of `right`. Without `right`, only the variants are compared.

    A query that writes starts with BEGIN, and is rolled back.
    """

    left: list[str]
    right: str | None = None
    ordered: bool = False
    # `right` has one more column, and only the rows count in which that is true.
    filtered_by_last_column: bool = False
    # `right` is spelled with parameters and `left` with literals. Otherwise both are spelled alike.
    right_has_parameters: bool = False
    # The values of the constants, as nGQL, for each turn. Later turns meet the plan that the first left in the cache.
    turns: list[tuple] = field(default_factory=list)


def _items(source, depth=0):
    items = [source.expressions.column(source.scope, depth)[0] for _ in range(source.rng.randint(1, 3))]
    return items + source.scope.nodes[:1] * (source.rng.random() < 0.2)


def partition(expressions):
    """A condition is true, false or unknown on each row."""
    source = expressions.rng.choice([Match, Match, Match, Go, Piped])(expressions)
    items, condition = _items(source), source.condition()
    if isinstance(source, Go):
        # Where MATCH fails on a value that is no truth value, GO drops the row. AND makes a bad null of it.
        condition = f"({condition} AND true)"
    parts = [condition, f"NOT {condition}", f"{condition} IS NULL OR {condition} IS EMPTY"]
    return Claim([source.select(items, part) for part in parts], source.select(items))


def returned_condition(expressions):
    """WHERE keeps the rows for which the condition, as a column, is true."""
    source = any_source(expressions)
    items, condition = _items(source), source.condition()
    return Claim([source.select(items, condition)], source.select([*items, condition]), filtered_by_last_column=True)


def parameters(expressions):
    """What runs with literals gives the same with parameters. The reverse is not so: `1 / 0` is refused."""
    claim = variants(expressions)
    return Claim(claim.left, claim.left[0], claim.ordered, right_has_parameters=True)


def variants(expressions):
    """No rule, cache, index or engine changes an answer."""
    rng, source = expressions.rng, any_source(expressions)
    condition, form = source.maybe_condition(), rng.randrange(5)
    if form == 0:
        return Claim([_top(source, condition)], ordered=True)
    if form == 1:
        return Claim([_grouped(source, condition, *_grouping(source))])
    items = _items(source, depth=2)
    query = source.select(items, condition, distinct=form == 2)
    if isinstance(source, Match) and rng.random() < 0.1:  # Columns without names, one of them twice.
        query = f"{source.text} RETURN {', '.join(items + items[:1])}"
    return Claim([query])


def _top(source, condition):
    """Sorts by every column, and by none whose values can tie, so that the order is fixed."""
    rng, expressions = source.rng, source.expressions
    sortable = [text for text, kind in source.scope.fields if kind not in ("mixed", "map")] or ["1"]
    items = [text if "." in text[:4] else f"coalesce({text})" for text in rng.choices(sortable, k=rng.randint(1, 2))]
    mark = "" if isinstance(source, Match) else "$-."
    order = ", ".join(f"{mark}c{number}{rng.choice(['', ' DESC'])}" for number in range(len(items)))
    table = source.select(items, condition, distinct=rng.random() < 0.3)
    if mark:
        return f"{table} | ORDER BY {order} | LIMIT {rng.randint(0, 2)}, {rng.randint(0, 5)}"
    skip, limit = (expressions.placeholder(lambda most=most: str(rng.randint(0, most))) for most in (2, 5))
    return f"{table} ORDER BY {order} SKIP {skip} LIMIT {limit}"


def _grouping(source):
    """Keys, calls, and the calls' arguments."""
    rng, expressions = source.rng, source.expressions
    keys = [expressions.column(source.scope)[0] for _ in range(rng.choice([0, 0, 1, 1, 2]))]
    if rng.random() < 0.1:
        keys.append(expressions.constant("string"))
    calls, arguments, _ = zip(*(expressions.aggregate(source.scope) for _ in range(rng.randint(1, 2))), strict=True)
    return keys, rng.choice([calls, calls, [*calls, "count(*)"], ["count(*)"]]), arguments


def _calls_on(columns, keys, calls):
    """The items of a grouping whose keys, and then arguments, are `columns`."""
    arguments = [*columns[len(keys) :], None]
    return [*columns[: len(keys)], *(call.format(each) for call, each in zip(calls, arguments, strict=False))]


def _grouped(source, condition, keys, calls, arguments):
    inputs = [*keys, *arguments]
    if isinstance(source, Match):
        return source.select(_calls_on(inputs, keys, calls), condition)
    columns = [f"$-.c{number}" for number in range(len(inputs))]
    return f"{source.select(inputs, condition)} | YIELD {named(_calls_on(columns, keys, calls))}"


def _listed(text, inputs):
    """The rows of `text` by way of one list, which no rule sees through, and the columns that stand for `inputs`."""
    columns = [f"one[{number}]" for number in range(len(inputs))]
    return f"{text} WITH collect([{', '.join(inputs)}]) AS every UNWIND every AS one", columns


def aggregates(expressions):
    """An aggregate over a pattern is the same aggregate over the list of its rows."""
    source = Match(expressions)
    condition, (keys, calls, arguments) = source.maybe_condition(), _grouping(source)
    text, columns = _listed(source.text + (f" WHERE {condition}" if condition else ""), [*keys, *arguments])
    direct = _grouped(source, condition, keys, calls, arguments)
    return Claim([direct], f"{text} RETURN {named(_calls_on(columns, keys, calls))}")


def path_ends(expressions):
    """What is said of the ends of a variable-length pattern is so of the ends of its listed paths."""
    rng = expressions.rng
    hops = rng.choice(["*0..1", "*0..3", "*1..2", "*1..3", "*1..4", "*2", "*2..3", "*3..4", "*"])
    arrow = rng.choice(["-[:x*]->", "<-[:y|k*0..]-"]) if hops == "*" else expressions.arrow(hops=hops)
    end = "a" if rng.random() < 0.1 else "b"
    pattern = f"(a{expressions.label()}){arrow}({end}{expressions.label()})"
    scope = Scope([("id(a)", "vid"), (f"id({end})", "vid"), (f"{end}.p.i", "int"), ("a.p.s", "string")])
    start = f"id({rng.choice(['a', 'a', end])}) == {expressions.constant('vid')}"
    condition = rng.choice([start, start, f"{start} AND a != {end}", "true", expressions.condition(scope, 1)])
    inputs = ["id(a)", f"id({end})", f"{end}.p.i"]
    forms = ["DISTINCT {1}", "DISTINCT {0}, {1}", "DISTINCT {2}", "count(DISTINCT {1})", "{0}, count(DISTINCT {1})"]
    form = rng.choice([*forms, "min({2}), max({1})", "count(*)", "{1}, count(*)", "count(DISTINCT {1}), count({2})"])
    text, columns = _listed(f"MATCH path0 = {pattern} WHERE {condition}", [*inputs, "path0"])
    direct = f"MATCH {pattern} WHERE {condition} RETURN {form.format(*inputs)}"
    return Claim([direct], f"{text} RETURN {form.format(*columns)}")


def pattern_conditions(expressions):
    """A pattern holds where the list of its paths is not empty."""
    source = Match(expressions)
    while not source.scope.nodes:
        source = Match(expressions)
    items, pattern, other = _items(source), expressions.pattern_condition(source.scope), source.condition()
    form = expressions.rng.choice(["{0}", "NOT {0}", "{1} AND {0}", "{1} AND NOT {0}", "{0} OR {1}"])
    counted = f"(size({pattern}) > 0)"
    return Claim([source.select(items, form.format(pattern, other))], source.select(items, form.format(counted, other)))


def optional_conditions(expressions):
    """WHERE on OPTIONAL MATCH finds what it finds on MATCH, and keeps every row for which it finds nothing."""
    start = f"MATCH (a{expressions.label()})"
    pattern = f"(a){expressions.arrow('e', types=':x')}(b{expressions.label()})"
    properties = [*fields("a.p.{}", TAGS["p"]), *fields("b.q.{}", TAGS["q"]), *fields("e.{}", EDGE_TYPES["x"])]
    condition = expressions.condition(Scope([*properties, ("id(b)", "vid")], ["a", "b"]))
    optional = f"{start} OPTIONAL MATCH {pattern} WHERE {condition}"
    if expressions.rng.random() < 0.4:
        return Claim([f"{optional} RETURN DISTINCT id(a)"], f"{start} RETURN id(a)")
    found = f"{optional} WITH a, e, b WHERE e IS NOT NULL RETURN id(a), e, id(b)"
    return Claim([found], f"{start} MATCH {pattern} WHERE {condition} RETURN id(a), e, id(b)")


def hidden_sort_keys(expressions):
    """ORDER BY sorts by an expression as it does by a column that holds it."""
    rng, source = expressions.rng, Match(expressions)
    sortable = Scope([each for each in source.scope.fields if each[1] in ("int", "string", "date")] or [("1", "int")])
    (key, key_kind), (shown, _) = expressions.column(sortable), rng.choice(sortable.fields)
    key = shown if key_kind == "mixed" else key
    direction, page = rng.choice(["", " DESC"]), rng.choice(["", " LIMIT 3", " SKIP 1 LIMIT 5"])
    direct = f"{source.text} RETURN {shown} AS shown ORDER BY {key}{direction}, shown{page}"
    columns = f"{source.text} WITH {key} AS hidden, {shown} AS shown ORDER BY hidden{direction}, shown{page}"
    return Claim([direct], f"{columns} RETURN shown", ordered=True)


def fed_writes(expressions):
    """A write stores what its query finds when it runs alone, though the query reads what is written."""
    rng, source = expressions.rng, Match(expressions)
    while not source.scope.nodes:
        source = Match(expressions)
    name, kind = rng.choice([("i", "int"), ("i", "int"), ("f", "float"), ("d", "date")])
    value = f"{rng.choice(['min', 'max'])}({expressions.value(source.scope, kind)})"
    src, dst = rng.choices(source.scope.nodes, k=2)
    if rng.random() < 0.5:
        element, schema, target, stored_key = "VERTEX", "p", "$-.a", "id(vertex) AS a, id(vertex) AS b"
        dst = src
    else:
        element, schema, target, stored_key = "EDGE", "x", "$-.a -> $-.b", "src(edge), dst(edge)"
    condition = source.maybe_condition()
    query = f"{source.text}{f' WHERE {condition}' if condition else ''} WITH id({src}) AS a, id({dst}) AS b,"
    query += f" {value} AS v WHERE a IS NOT NULL AND b IS NOT NULL AND v IS NOT NULL RETURN a, b, v"
    insert = f'INSERT {element} {schema}({name}, s) VALUES {target}:($-.v, "fed")'
    upsert = f'UPSERT {element} ON {schema} {target} SET {name} = $-.v, s = "fed"'
    read = f'LOOKUP ON {schema} WHERE {schema}.s == "fed" YIELD {stored_key}, {schema}.{name}'
    return Claim([f"BEGIN; {query} | {rng.choice([insert, upsert])}; {read}"], query)


def lookups(expressions):
    """LOOKUP, with its indexes, keeps the rows that a filter after a pipe keeps."""
    source = Lookup(expressions)
    items, condition = [source.scope.fields[-1][0]], source.condition()
    return Claim([source.select(items, condition)], f"{source.select([*items, condition])} | YIELD $-.c0 WHERE $-.c1")


def volatility(expressions):
    """A random value is drawn once for each row. By chance these fail less than once in 10^12 runs."""
    text = Match(expressions).text
    counts = [
        "WITH rand64() AS r RETURN count(DISTINCT r)",
        "RETURN count(DISTINCT rand64())",
        "WITH DISTINCT rand64() AS r RETURN count(*)",
        "WITH rand64() AS r, count(*) AS n RETURN count(*)",
        "WITH rand64() AS r UNWIND [1, 2] AS twice RETURN count(DISTINCT r)",
        "WITH rand64() AS r WHERE r == r WITH r, r AS again WHERE r == again RETURN count(*)",
        "WITH rand32(2) AS coin WHERE coin == 0 OR coin == 1 RETURN count(*)",
    ]
    if expressions.rng.random() < 0.8:
        return Claim([f"{text} {expressions.rng.choice(counts)}"], f"{text} RETURN count(*)")
    # A coin that is thrown too early keeps all the copies of a row, or none.
    text += " WITH rand64() AS r LIMIT 3"
    copies = "UNWIND range(1, 64) AS n WITH r, n WHERE rand32(2) == 0 WITH r, count(*) AS kept WHERE kept < 64"
    return Claim([f"{text} {copies} RETURN count(*)"], f"{text} RETURN count(*)")


ORACLES = [partition, returned_condition, parameters, variants, aggregates, path_ends]
ORACLES += [pattern_conditions, optional_conditions, hidden_sort_keys, fed_writes, lookups, volatility]
# Those with the most to draw from come up more often.
ROTATION = [*ORACLES, partition, returned_condition, variants, variants, aggregates]


def draw(oracle, dataset, seed, turns):
    expressions = Expressions(dataset, random.Random(seed))
    claim = oracle(expressions)
    drawn = (tuple(draw_value() for draw_value in expressions.constants) for _ in range(turns))
    claim.turns = list(dict.fromkeys(drawn))
    return claim
