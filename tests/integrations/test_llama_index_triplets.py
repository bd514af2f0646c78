"""LlamaIndex's NebulaGraphStore, unmodified."""

import pytest
from llama_index.graph_stores.nebula import NebulaGraphStore
from llama_index.graph_stores.nebula.nebula_graph_store import prepare_subjs_param

from support.server import HOST

SCHEMA = """
    CREATE TAG entity(name string); CREATE EDGE relationship(relationship string COMMENT 'a verb');
    CREATE TAG INDEX entity_index ON entity(name(256))
"""
FOUNDED = "Ada{name: Ada} -[relationship:{relationship: founded}]-> Acme{name: Acme}"


@pytest.fixture
def open_store(server, monkeypatch):
    """A store closes its pool when it is collected."""
    monkeypatch.setenv("NEBULA_ADDRESS", f"{HOST}:{server.port}")
    monkeypatch.setenv("NEBULA_USER", "root")
    monkeypatch.setenv("NEBULA_PASSWORD", "nebula")
    names = {"rel_prop_names": ["relationship"], "tag_prop_names": ["name"]}
    return lambda space, **options: NebulaGraphStore(space_name=space, **names | options)


@pytest.fixture
def store(open_store, session):
    session.execute(SCHEMA)
    store = open_store(session.space)
    store.upsert_triplet("Ada", "founded", "Acme")
    store.upsert_triplet("Ben", "joined", "Acme")
    return store


def test_it_reads_its_schema(store):
    assert store.get_schema().splitlines() == [
        "Node properties: [{'tag': 'entity', 'properties': [('name', 'string')]}]",
        "Edge properties: [{'edge': 'relationship', 'properties': [('relationship', 'string', 'a verb')]}]",
        "Relationships: ['(:entity)-[:relationship]->(:entity)']",
    ]


def test_it_traverses_both_ways(store):
    assert store.get("Ada") == [FOUNDED]
    paths = store.get_rel_map(["Ada", "Nobody"], depth=2)["Ada{name: Ada}"]
    assert sorted(paths) == [FOUNDED, f"{FOUNDED} <-[relationship:{{relationship: joined}}]- Ben{{name: Ben}}"]
    assert len(store.get_flat_rel_map(["Acme"], limit=1)["Acme{name: Acme}"]) == 1


def test_each_verb_is_one_edge(store):
    for verb in "founded", "卖了", "卖了":
        store.upsert_triplet("Ada", verb, "Acme")
    assert sorted(store.get("Ada")) == [FOUNDED, FOUNDED.replace("founded", "卖了")]


def test_it_deletes_an_edge_and_what_that_isolates(store):
    store.delete("Ben", "joined", "Acme")
    assert store.get("Ben") == []
    query = "MATCH (v:entity) WHERE id(v) IN $subjs RETURN id(v) AS id ORDER BY id"
    assert store.query(query, prepare_subjs_param(["Acme", "Ada", "Ben"])) == {"id": ["Acme", "Ada"]}


def test_a_store_made_from_a_configuration_shares_the_data(store):
    twin = NebulaGraphStore.from_dict(store.config_dict)
    assert twin.client is store.client and twin.get("Ada") == [FOUNDED]


def test_integer_vertex_ids(open_store, session):
    session.execute(f"CREATE SPACE numbered(vid_type = INT64); USE numbered; {SCHEMA}")
    store = open_store("numbered", include_vid=False)
    store.upsert_triplet("1", "precedes", "2")
    assert store.get("2") == ["{name: 2} <-[relationship:{relationship: precedes}]- {name: 1}"]
    assert open_store("numbered").get("1") == ["1{name: 1} -[relationship:{relationship: precedes}]-> 2{name: 2}"]
    assert "(:entity)-[:relationship]->(:entity)" in store.get_schema(refresh=True)
    store.delete("1", "precedes", "2")
    assert session.execute("MATCH (v:entity) RETURN count(*)").rows == [(0,)]


def test_an_existing_graph_of_several_tags_and_edge_types(open_store, session):
    session.execute("""
        CREATE TAG person(name string, born int); CREATE TAG film(title string);
        CREATE EDGE acted_in(role string, fee double); CREATE EDGE knows(since date);
        INSERT VERTEX person(name, born) VALUES "ada":("Ada", 1971), "ben":("Ben", NULL);
        INSERT VERTEX film(title) VALUES "tide":("Low Tide");
        INSERT EDGE acted_in(role, fee) VALUES "ben" -> "tide":("cook", 2.5);
        INSERT EDGE knows(since) VALUES "ada" -> "ben":(date("2001-02-03"))
    """)
    store = open_store(
        session.space,
        tags=["person", "film"],
        tag_prop_names=["name", "title"],
        edge_types=["acted_in", "knows"],
        rel_prop_names=["role,fee", "since"],
    )
    knows = "ada{name: Ada} -[knows:{since: 2001-02-03}]-> ben{name: Ben}"
    assert sorted(store.get_rel_map(["ada"])["ada{name: Ada}"]) == [
        knows,
        f"{knows} -[acted_in:{{role: cook, fee: 2.5}}]-> tide{{title: Low Tide}}",
    ]
