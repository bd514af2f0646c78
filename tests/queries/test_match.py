"""Random MATCH queries on random graphs, against a brute-force matcher."""

from collections import defaultdict

from support.matcher import Link, Node, Pattern
from support.random_match import RandomMatch

ROUNDS = range(8)


def random_query(graph, rng):
    query = RandomMatch(graph, rng)
    query.add_match(optional=rng.random() < 0.05)
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        if rng.random() < 0.4:
            query.add_with()
        query.add_match(optional=rng.random() < 0.4)
    if rng.random() < 0.2:
        query.add_with()
    return query


def test_variables(variants, graph, rng):
    for _ in ROUNDS:
        query = random_query(graph, rng)
        names = rng.sample(list(query.kinds), rng.randint(1, len(query.kinds)))
        variants.expect(f"{query.text}RETURN {', '.join(names)}", [[row[name] for name in names] for row in query.rows])


def test_aggregates(variants, graph, rng):
    for _ in ROUNDS:
        query = random_query(graph, rng)
        name, (text, number) = rng.choice(list(query.kinds)), query.number()
        key_text, key = rng.choice([query.number(), (name, lambda row, name=name: row[name])])
        groups = defaultdict(list)
        for row in query.rows:
            groups[key(row)].append(number(row))
        rows = []
        for value, numbers in groups.items():
            known = [each for each in numbers if each is not None]
            rows.append((value, len(numbers), len(known), len(set(known)), max(known, default=None)))
        calls = f"count(*), count({text}), count(DISTINCT {text}), max({text})"
        variants.expect(f"{query.text}RETURN {key_text} AS k, {calls}", rows)
        variants.expect(f"{query.text}RETURN count(*)", [(len(query.rows),)])


def test_order_and_limit(variants, graph, rng):
    for _ in ROUNDS:
        query = random_query(graph, rng)
        (first_text, first), (second_text, second) = query.number(), query.number()
        distinct, descending = rng.choices([False, True], k=2)
        skip, limit = rng.randint(0, 2), rng.randint(0, 6)
        rows = [(first(row), second(row)) for row in query.rows]
        rows = sorted(set(rows) if distinct else rows, key=lambda row: (row[1] is None, row[1]))
        rows.sort(key=lambda row: (row[0] is None, row[0]), reverse=descending)
        items = f"{'DISTINCT ' * distinct}{first_text} AS a, {second_text} AS b"
        text = f"{query.text}RETURN {items} ORDER BY a {'DESC' * descending}, b SKIP {skip} LIMIT {limit}"
        variants.expect(text, rows[skip:][:limit], ordered=True)


def test_shortest_paths(variants, graph, rng):
    for _ in range(4):
        start, end = (Node(name, rng.choice(["", "p", "q"]), None) for name in "ab")
        direction, hops = rng.choice(["out", "in", "both"]), (1, rng.randint(1, 4))
        link = Link("e", rng.choice(["", "x"]), direction, hops, rng.choice([None, None, None, 1]))
        by_ends = defaultdict(list)
        for row in Pattern("p", [start, end], [link]).matches(graph, {}):
            if row["a"] != row["b"]:
                by_ends[row["a"], row["b"]].append(row["p"])
        least = {ends: min(len(edges) for _, edges in paths) for ends, paths in by_ends.items()}
        paths = [path for ends in by_ends for path in by_ends[ends] if len(path[1]) == least[ends]]
        rest = f"({start}{link}{end}) WHERE a != b RETURN"
        variants.expect(f"MATCH p = allShortestPaths{rest} p, e", [(path, path[1]) for path in paths])
        variants.expect(f"MATCH p = shortestPath{rest} a, b, length(p)", [(*ends, least[ends]) for ends in least])
