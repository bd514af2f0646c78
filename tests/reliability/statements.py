"""A populated space, and random statements about it that mostly get past the binder.

A form is a text with holes, such as `<number>`. Filling the other holes gives a shape, and filling the holes for
literals gives a statement, so one shape can be tried with many literals.
"""

import re
from functools import cache

from ngqlite.functions import all_aggregates, all_functions
from ngqlite_grammar import tokens
from support.random_ngql import sentence

SPACE = """
    DROP SPACE IF EXISTS s; CREATE SPACE s(vid_type = FIXED_STRING(8), partition_num = 3); USE s;
    CREATE TAG t(n int, x double DEFAULT 0.5, w string, d date, l list<int>);
    CREATE TAG u(n int8 NOT NULL DEFAULT 1, w fixed_string(3), x float, d datetime, l bool);
    CREATE EDGE e(n int, x double, w string, d duration, l set<string>);
    CREATE EDGE f(n int DEFAULT 4000000000, x float, w string, d time, l geography) TTL_COL = "n", TTL_DURATION = 1;
    CREATE TAG INDEX t_n ON t(n); CREATE TAG INDEX t_w ON t(w(4), x); CREATE EDGE INDEX e_n ON e(n);
    INSERT VERTEX t VALUES "a":(1, 1.0, "a", date("2020-02-29"), [1, 2]), "b":(2, -0.0, "", NULL, []),
        "c":(9223372036854775807, 1e308, "é", NULL, NULL), "d":(NULL, NULL, NULL, NULL, NULL);
    INSERT VERTEX u(w, x, l) VALUES "a":("b", 1.5, true), "é":("1", 0, false);
    INSERT EDGE e(n, x, w) VALUES "a"->"b":(1, 2.0, "a"), "a"->"b"@1:(2, NULL, "b"), "b"->"c":(0, 0.5, NULL),
        "c"->"a":(NULL, 1.0, "é"), "d"->"d":(-1, 0.0, ""), "b"->"gone":(3, 3.0, "c");
    INSERT EDGE f(w) VALUES "a"->"é":("a"), "é"->"b":("b"); INSERT EDGE f(n) VALUES "a"->"c":(1);
    CREATE USER IF NOT EXISTS ann
"""
PARAMETERS = {"p": 1, "q": "a", "items": [1, "a", None], "row": {"n": 2, "w": "b"}}

_LITERALS = {
    "int": "0; 1; 1; 2; 2; 3; 7; 128; 010; 0x1F; 9223372036854775807",
    "count": "0; 1; 1; 2; 2; 3",
    "float": "0.0; 1.0; .5; 2.; 1e308; 1e-9",
    "string": """"a"; "b"; 'c'; ""; "é"; "1"; "a%"; "(a"; ".*"; "2020-02-29"; "POINT(1 2)"; "a\\"#"; "\\377"; "\\0" """,
    "vid": """"a"; "a"; "b"; 'c'; "d"; "é"; "gone"; "new"; ""; "far too long" """,
}
# Alternatives are separated by semicolons. `<atom>` is whatever the nearest `<scope:hole>` around it can read.
_FORMS = {
    "statement": """<query>; <query>; <cypher>; <cypher>; <cypher>; <write>; <write>; RETURN <value>; YIELD <value>;
        <keys> | <piped>; <keys> | <piped>; <keys> | <piped> | <piped>; <keys> <combine> <keys>;
        <cypher> <combine> <cypher>; <keys> | <piped write>; $v = <keys> <and then> <variable query>""",
    "query": """GO <steps> FROM <vids> OVER <over> <go:where> <go:yield> <cut>; GO FROM <vids> OVER <over> <go:yield>;
        LOOKUP ON t <t:where> <t:yield>; LOOKUP ON e <e:where> <e:yield>; FETCH PROP ON <tags> <vids> <t:yield>;
        FETCH PROP ON e <edge key> <e:yield>; FIND <path kind> FROM <vids> TO <vids> OVER <over> <path end>;
        GET SUBGRAPH <with prop> <count> STEPS FROM <vids> <around> <e:where> YIELD VERTICES AS id, EDGES AS k""",
    "keys": """GO <steps> FROM <vids> OVER <over> <go:where> YIELD <distinct> id($$) AS id, <go:value> AS k;
        LOOKUP ON t <t:where> YIELD id(vertex) AS id, <t:value> AS k; YIELD <vid> AS id, <value> AS k""",
    "piped": """YIELD <distinct> $-.id AS id, <pipe:value> AS k <pipe:where>; ORDER BY $-.k <order>, $-.id;
        LIMIT <count>; LIMIT <count>, <int>; GROUP BY $-.id YIELD $-.id AS id, <pipe:aggregate> AS k;
        YIELD <pipe:aggregate> AS id, count(*) AS k; UNWIND <pipe:list> AS k;
        GO <steps> FROM $-.id OVER <over> <pipe:where> YIELD dst(edge) AS id, <pipe:value> AS k;
        FETCH PROP ON t $-.id YIELD id(vertex) AS id, <t:value> AS k; GO FROM $-.k OVER e <go:yield>;
        FIND <path kind> FROM $-.id TO $-.k OVER <over> <path end>""",
    "variable query": """YIELD $v.id, $v.k + <value>; GO FROM $v.id OVER <over> YIELD $v.k, <go:value>;
        $w = <keys> <and then> YIELD $v.k AS a, $w.k AS b FROM $v INNER JOIN $w ON $v.id == $w.id""",
    "cypher": """MATCH <pattern> <match:where> <match:return>; MATCH <pattern> WHERE id(a) == <vid> <match:return>;
        MATCH <pattern> <match:where> <clause> <match:return>; UNWIND <list> AS i RETURN <item:value>;
        UNWIND <list> AS i MATCH <pattern> WHERE <match:value> == i <match:return>""",
    "clause": """OPTIONAL MATCH (b)<hop>(c); MATCH (<node>)<hop>(a); UNWIND <match:list> AS j; WITH * <match:where>;
        WITH a, b, r, z ORDER BY a, b, r, z LIMIT <count>; WITH <distinct> a, b, r, z, <match:aggregate> AS g""",
    "return": """RETURN <distinct> <value> AS k, <value>; RETURN <value> AS k, <aggregate>; RETURN <aggregate>;
        RETURN <value> AS k ORDER BY k <order> SKIP <count> LIMIT <int>; RETURN *""",
    "pattern": """z = (a<node>)-[r<types><hops>]->(b<node>); z = (a<node>)-[r<types>]-(b)<hop>(<node>);
        z = (a<node>)<-[r<types>]-(b), (b)<hop>(c); z = <shortest>((a<node>)-[r<types>*..<count>]-(b<node>))""",
    "shortest": "shortestPath; allShortestPaths",
    "node": " ; ; :t; :u; :t:u; :t{n: <int>}; :t{w: <string>}; :t{n: <plain:value>}",
    "hop": "-->; <--; --; -[<types>]->; -[<types><hops>]-; -[:e{n: <int>}]->",
    "hops": " ; ; ; *<count>; *<count>..<count>; *..2; *0..1",
    "types": " ; :e; :f; :e|f",
    "write": """INSERT VERTEX <if absent> t(n, w) VALUES <vid>:(<number>, <text>), <vid>:(<int>, <string>);
        INSERT VERTEX t(<property>), u(<property>) VALUES <vid>:(<value>, <value>);
        INSERT EDGE <if absent> <type>(<property>) VALUES <edge key>:(<value>);
        <verb> VERTEX ON <tag> <vids> SET <set:changes>; <verb> EDGE ON <type> <edge key> SET <set:changes>;
        <verb> EDGE <edge key> OF <type> SET <set:changes>; DELETE VERTEX <vids> <with edge>;
        DELETE TAG <tags> FROM <vids>; DELETE EDGE <type> <edge key>""",
    "piped write": """DELETE VERTEX $-.id <with edge>; DELETE EDGE e $-.id -> $-.k; DELETE EDGE e $-.id -> $-.id @ $-.k;
        <verb> VERTEX ON t $-.id SET <set:changes>; <verb> EDGE ON e $-.id -> $-.k SET <set:changes>""",
    "changes": "n = <number>; <property> = <value>, x = <number> <yield>; w = <text> WHEN <condition> <yield>",
    "verb": "UPDATE; UPSERT; UPSERT",
    "if absent": " ; IF NOT EXISTS",
    "with edge": " ; WITH EDGE",
    "with prop": " ; WITH PROP",
    "combine": "UNION; UNION ALL; INTERSECT; MINUS",
    "path kind": "SHORTEST PATH; SINGLE SHORTEST PATH WITH PROP; ALL PATH; NOLOOP PATH <with prop>",
    "path end": "<e:where> UPTO <count> STEPS YIELD path AS id",
    "around": " ; IN e; OUT e, f; BOTH e",
    "steps": " ; ; <count> STEPS; <count> TO <count> STEPS",
    "cut": " ; ; ; ; LIMIT [<count>]",
    "over": "e; e; e, f; *; e REVERSELY; * BIDIRECT",
    "vids": "<vid>; <vid>; <vid>, <vid>; $q",
    "edge key": """<vid> -> <vid>; "a" -> "b" @ <count>; <vid> -> <vid> @ -<int>""",
    "tag": "t; u",
    "tags": "t; t, u; *",
    "type": "e; f",
    "property": "n; n; x; w; w; d; l",
    "order": " ; DESC",
    "distinct": " ; ; DISTINCT",
    "where": " ; WHERE <condition>; WHERE <atom> <compare> <literal>",
    "yield": "YIELD <distinct> <value>; YIELD <atom> AS id, <value> AS k",
    "value": """<atom>; <atom>; <atom>; <atom>; <literal>; <literal>; <number>; <text>; <condition>; <list>; <call>;
        <call>; {n: <value>, w: <atom>}; {<literal>, <atom>}; <list>[<number>]; (<cast>)(<value>); $row.<property>;
        CASE <atom> WHEN <literal> THEN <value> END; CASE WHEN <condition> THEN <value> ELSE <value> END""",
    "literal": "<int>; -<int>; <float>; -<float>; <string>; <string>; NULL; true; $p; $q",
    "number": "<int>; <int>; <float>; <atom>; <atom>; -<number>; (<number> <operator> <number>); size(<list>)",
    "text": "<string>; <string>; <atom>; (<text> + <text>); toString(<value>)",
    "list": """[<value>, <literal>]; [<int>, <int>]; [<vid>, <vid>]; []; $items; range(<count>, <count>);
        <list>[<count>..<int>]; [i IN <list> WHERE <item:condition> | <value>]""",
    "condition": """(<atom> <compare> <literal>); (<value> <compare> <value>); (<atom> <compare> <atom>);
        (<condition> <logic> <condition>); (NOT <condition>); (<atom> <null test>); (<atom> IN <list>);
        (<text> <text test> <text>); any(i IN <list> WHERE <item:condition>); true; false""",
    "operator": "+; -; *; /; %",
    "compare": "==; ==; !=; <; <=; >; >=",
    "logic": "AND; AND; OR; XOR",
    "null test": "IS NULL; IS NOT NULL; IS EMPTY; IS NOT EMPTY",
    "text test": "STARTS WITH; ENDS WITH; CONTAINS; NOT CONTAINS; =~",
    "cast": "int; double; string; bool",
    "plain": "<literal>",
    "item": "i; i; reduce(a = <literal>, j IN [i, <int>] | a + j)",
    "pipe": "$-.id; $-.k",
    "set": "<property>",
    "t": "t.<property>; t.<property>; t.<property>; id(vertex); properties(vertex).<property>",
    "e": "e.<property>; e.<property>; e.<property>; rank(edge); dst(edge); properties(edge)",
    "go": """e.<property>; e.<property>; $^.t.<property>; $$.<tag>.<property>; dst(edge); rank(edge); type(edge);
        id($$); properties($$); properties($^).<property>; properties(edge).<property>; e._src""",
    "match": """a.t.<property>; b.<tag>.<property>; r.<property>; id(a); id(b); a; r; z; length(z); nodes(z); a.t;
        labels(b); properties(a).<property>; exists(a.t.n); size((a)<hop>())""",
}
_HOLE = re.compile(r"<(?:([a-z]+):)?([a-z ]+)>")


@cache
def _forms():
    forms = {name: [form.strip() for form in text.split(";")] for name, text in (_FORMS | _LITERALS).items()}
    # Functions such as rand() and now() would keep two runs from agreeing.
    calls = [
        f"{function.name}({', '.join(['<value>'] * len(signature.parameters))})"
        for function in all_functions()
        for signature in function.signatures
        if function.is_pure(len(signature.parameters))
    ]
    aggregates = [f"{aggregate.name}(<distinct> <value>)" for aggregate in all_aggregates()]
    return forms | {"call": calls, "aggregate": [*aggregates, *["count(*)"] * 3], "and then": [";"]}


def shape(random, form="<statement>", scope="plain", depth=0):
    def filled(hole):
        inner = hole[1] or scope
        name = inner if hole[2] == "atom" else hole[2]
        if name in _LITERALS:
            return hole[0]
        choices = _forms()[name]
        # The first form of each hole leads to an end.
        return shape(
            random, random.choice(choices) if depth < 7 else choices[0].replace("<value>", "1"), inner, depth + 1
        )

    return _HOLE.sub(filled, form)


def with_literals(random, form):
    return _HOLE.sub(lambda hole: random.choice(_forms()[hole[2]]), form)


def statement(random):
    return with_literals(random, shape(random))


_NAMES_AFTER = {
    **dict.fromkeys(["TAG", "VERTEX"], "t t u new"),
    **dict.fromkeys(["EDGE", "OVER", "OF", "BOTH", "OUT"], "e e f new"),
    **dict.fromkeys(["ON", ":"], "t t e e u s"),
    **dict.fromkeys(["SPACE", "USE"], "s new"),
    **dict.fromkeys(["USER", "TO", "PASSWORD"], "ann root new"),
    **dict.fromkeys([".", "SET", "(", ","], "n n x w d l new"),
    "INDEX": "t_n e_n new",
}


def grammar_sentence(random):
    """Any sentence of the grammar, with names from the space in the places where they fit."""
    start = random.choice(["request", "command", "command", "stage", "stage", "cypher", "insert", "update"])
    found = list(tokens(sentence(random, start, random.choice([10, 25, 60]))))
    words = []
    for at, (kind, word, _) in enumerate(found):
        before = words[-1] if words else ""
        if kind == "NAME" and before in _NAMES_AFTER:
            word = random.choice(_NAMES_AFTER[before].split())
        elif kind == "NAME" and [token.text for token in found[at + 1 : at + 2]] == ["("]:
            word = random.choice(_forms()["call"] + _forms()["aggregate"]).partition("(")[0]
        elif kind in ("NAME", "VARIABLE"):
            word = random.choice("aabtenw" if kind == "NAME" else ["$p", "$q", "$items", "$row", "$v"])
        elif kind == "STRING_LITERAL" and random.random() < 0.7:
            word = with_literals(random, "<vid>")
        words.append(word)
    return " ".join(words)


def spliced(random, text):
    """`text` with a few of its tokens replaced by some of another statement."""
    words, others = ([token.text for token in tokens(each)] for each in (text, statement(random)))
    at, source = random.randrange(len(words)), random.randrange(len(others))
    words[at : at + random.randint(0, 2)] = others[source : source + random.randint(0, 3)]
    return " ".join(words)
