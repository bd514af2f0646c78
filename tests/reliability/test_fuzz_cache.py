"""The statement cache and the parser's short cut for long INSERTs change no answer and no error."""

from contextlib import closing, contextmanager

import ngqlite
from ngqlite.embedded import connect_embedded
from reliability.effort import SCALE, seeded
from reliability.statements import PARAMETERS, SPACE, shape, with_literals
from support.random_ngql import mutated

CONTENTS = "LOOKUP ON t YIELD vertex AS x UNION LOOKUP ON u YIELD vertex AS x", "LOOKUP ON e YIELD edge AS x"


@contextmanager
def database(cached):
    options = {"strict": False, "user": "root", "password": None, "read_only": False, "lock_timeout": 10}
    with closing(connect_embedded(None, **options)) as backend:
        backend.runner.cache.enabled = cached
        backend.execute(SPACE, None)
        yield backend


def outcome(backend, text, parameters):
    try:
        result = backend.execute(text, parameters)
    except ngqlite.Error as error:
        return error.code, str(error), error.position
    return result.columns, sorted(map(repr, result.rows))


def compare(findings, requests):
    with database(cached=True) as cached, database(cached=False) as plain:
        for text, parameters in [*requests, *((text, None) for text in CONTENTS)]:
            with findings.trying(text):
                got, expected = outcome(cached, text, parameters), outcome(plain, text, parameters)
                if got != expected:
                    wanted = expected[1] if len(expected) == 3 else "rows"
                    kind = f"{'error' if len(got) == 3 else 'rows'} for {wanted:.40}"
                    findings.add(kind, f"{text} {parameters}\n    cached: {got}\n    plain: {expected}")
                    return


def test_statements_of_one_shape(findings):
    random = seeded("cache")

    def parameters():
        return PARAMETERS | {"p": random.choice([1, 1.0, True, 2, None]), "q": random.choice(["a", "b", 1])}

    for _ in range(4 * SCALE):
        shapes = [shape(random) for _ in range(20)]
        compare(findings, [(with_literals(random, form), parameters()) for form in shapes for _ in range(5)])
    assert not findings.report(), findings.report()


def test_long_inserts(findings):
    random = seeded("inserts")
    heads = {
        "INSERT VERTEX <if absent> t(n, x, w) VALUES": "'v{}' : (<int>, -<float>, <string>)",
        "INSERT VERTEX u(w, l), t(x) VALUES": "'v{}':(<string>, true, <int>)",
        "INSERT EDGE <if absent> e(w, n) VALUES": "'a' -> 'v{}' @ <count>:(<string>, <int>)",
        "insert edge e(x) values": "'v{}'->'b':(NULL)",
    }

    def insert():
        head, row = random.choice(list(heads.items()))
        rows = [with_literals(random, row.format(random.randrange(40))).replace("\\377", "") for _ in range(70)]
        at = random.randrange(len(rows))
        odd = with_literals(random, shape(random, row.replace("'v{}'", "<vid>").replace("<int>", "<value>")))
        rows[at] = random.choice([rows[at], odd, mutated(random, rows[at])])
        return (
            f"{shape(random, head)} {random.choice([',', ', ', ' ,  ']).join(rows)}{random.choice(['', ';', ' # end'])}"
        )

    for _ in range(4 * SCALE):
        compare(findings, [(insert(), PARAMETERS) for _ in range(10)])
    assert not findings.report(), findings.report()
