"""Random MATCH queries on random graphs, against a brute-force matcher."""

from collections import Counter, defaultdict
from operator import itemgetter

from support.queries.matcher import EdgePattern, NodePattern, Pattern
from support.queries.random_match import RandomMatch, random_query, sorted_rows

ROUNDS = range(5)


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
        rows = sorted_rows(set(rows) if distinct else rows, [(itemgetter(0), descending), (itemgetter(1), False)])
        items = f"{'DISTINCT ' * distinct}{first_text} AS a, {second_text} AS b"
        text = f"{query.text}RETURN {items} ORDER BY a {'DESC' * descending}, b SKIP {skip} LIMIT {limit}"
        variants.expect(text, rows[skip:][:limit], ordered=True)


def test_order_by_what_is_not_returned(variants, graph, rng):
    for _ in ROUNDS:
        query = random_query(graph, rng)
        (shown_text, shown), (key_text, key) = query.number(), query.number()
        if rng.random() < 0.4:
            key_text, key = query.comparison()
        descending, limit = rng.random() < 0.5, rng.choice([2, 5, 1000])
        rows = [(shown(row),) for row in sorted_rows(query.rows, [(key, descending), (shown, False)])]
        text = f"{query.text}RETURN {shown_text} AS a ORDER BY {key_text} {'DESC' * descending}, a LIMIT {limit}"
        variants.expect(text, rows[:limit], ordered=True)


def test_order_by_expressions_after_grouping_and_distinct(variants, graph, rng):
    for _ in ROUNDS:
        query = random_query(graph, rng)
        text, number = query.number()
        counted = Counter(map(number, query.rows)).items()
        by_count = sorted_rows(counted, [(itemgetter(1), True), (itemgetter(0), False)])
        order = rng.choice(["count(*) DESC, k", f"-n, {text}", f"1 - count(*), {text}"])
        variants.expect(f"{query.text}RETURN {text} AS k, count(*) AS n ORDER BY {order}", by_count, ordered=True)
        nulls_first = sorted_rows(counted, [(lambda row: row[0] is not None, False), (itemgetter(0), False)])
        distinct = f"{query.text}RETURN DISTINCT {text} AS k ORDER BY k IS NOT NULL, {text}"
        variants.expect(distinct, [row[:1] for row in nulls_first], ordered=True)


def test_where_on_optional_match(variants, graph, rng):
    for _ in ROUNDS:
        query = RandomMatch(graph, rng)
        query.add_match()
        for _ in range(rng.randint(1, 2)):
            query.add_match(optional=True)
        rows = [[row[name] for name in query.kinds] for row in query.rows]
        variants.expect(f"{query.text}RETURN {', '.join(query.kinds)}", rows)


def test_distinct_ends_and_least_lengths(variants, graph, rng):
    for _ in ROUNDS:
        least = rng.choice([0, 1, 1, 2, 3, 4])
        hops = least, least + rng.randint(0, 3)
        step = EdgePattern(
            "", rng.choice(["", "x"]), rng.choice(["out", "in", "both"]), hops, rng.choice([None, None, 1])
        )
        pattern = Pattern("p", [NodePattern(name, rng.choice(["", "", "p"]), None) for name in "ab"], [step])
        lengths = defaultdict(list)
        for row in pattern.matches(graph, {}):
            lengths[row["a"], row["b"]].append(len(row["p"][1]))
        variants.expect(f"MATCH {pattern} RETURN DISTINCT a, b", lengths)
        variants.expect(
            f"MATCH {pattern} RETURN a, b, min(length(p))", [(*ends, min(lengths[ends])) for ends in lengths]
        )
        # With both ends bound, the search starts from both.
        pairs = [rng.choices(sorted(graph.vertices), k=2) for _ in range(rng.choice([1, 4, 30]))]
        bound = "UNWIND $pairs AS pair MATCH (a), (b) WHERE id(a) == pair[0] AND id(b) == pair[1] WITH DISTINCT a, b"
        least = [(*ends, min(lengths[ends])) for ends in set(map(tuple, pairs)) & lengths.keys()]
        variants.expect(f"{bound} MATCH {pattern} RETURN DISTINCT a, b", [row[:2] for row in least], {"pairs": pairs})
        variants.expect(f"{bound} MATCH {pattern} RETURN a, b, min(length(p))", least, {"pairs": pairs})


def test_shortest_paths(variants, graph, rng):
    for _ in range(4):
        start, end = (NodePattern(name, rng.choice(["", "p", "q"]), None) for name in "ab")
        direction, hops = rng.choice(["out", "in", "both"]), (1, rng.randint(1, 4))
        step = EdgePattern("e", rng.choice(["", "x"]), direction, hops, rng.choice([None, None, None, 1]))
        by_ends = defaultdict(list)
        for row in Pattern("p", [start, end], [step]).matches(graph, {}):
            if row["a"] != row["b"]:
                by_ends[row["a"], row["b"]].append(row["p"])
        least = {ends: min(len(edges) for _, edges in paths) for ends, paths in by_ends.items()}
        paths = [path for ends in by_ends for path in by_ends[ends] if len(path[1]) == least[ends]]
        rest = f"({start}{step}{end}) WHERE a != b RETURN"
        variants.expect(f"MATCH p = allShortestPaths{rest} p, e", [(path, path[1]) for path in paths])
        variants.expect(f"MATCH p = shortestPath{rest} a, b, length(p)", [(*ends, least[ends]) for ends in least])
