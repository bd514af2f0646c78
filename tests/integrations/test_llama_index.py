"""LlamaIndex's two NebulaGraph stores, unmodified."""

import pytest
from llama_index.core.graph_stores.types import ChunkNode, EntityNode, Relation
from llama_index.graph_stores.nebula import NebulaGraphStore, NebulaPropertyGraphStore

from support.server import HOST


@pytest.fixture
def triplets(server, session, monkeypatch):
    session.execute("CREATE TAG entity(name string); CREATE EDGE relationship(relationship string)")
    session.execute("CREATE TAG INDEX entity_index ON entity(name(256))")
    monkeypatch.setenv("NEBULA_ADDRESS", f"{HOST}:{server.port}")
    monkeypatch.setenv("NEBULA_USER", "root")
    monkeypatch.setenv("NEBULA_PASSWORD", "nebula")
    store = NebulaGraphStore(space_name="knowledge", rel_prop_names=["relationship"], tag_prop_names=["name"])
    store.upsert_triplet("Ada", "founded", "Acme")
    store.upsert_triplet("Ben", "joined", "Acme")
    yield store
    store.client.close()


def test_graph_store_reads_its_schema(triplets):
    schema = triplets.get_schema(refresh=True)
    assert "{'tag': 'entity', 'properties': [('name', 'string')]}" in schema
    assert "Relationships: ['(:entity)-[:relationship]->(:entity)']" in schema


def test_graph_store_traverses_both_ways(triplets):
    founded = "Ada{name: Ada} -[relationship:{relationship: founded}]-> Acme{name: Acme}"
    assert triplets.get("Ada") == [founded]
    paths = triplets.get_rel_map(["Ada"], depth=2)["Ada{name: Ada}"]
    assert sorted(paths) == [founded, f"{founded} <-[relationship:{{relationship: joined}}]- Ben{{name: Ben}}"]


def test_graph_store_deletes_an_edge_and_what_it_isolates(triplets):
    triplets.delete("Ben", "joined", "Acme")
    assert triplets.get("Ben") == []
    assert triplets.query("MATCH (v:entity) RETURN id(v) AS id ORDER BY id") == {"id": ["Acme", "Ada"]}


@pytest.fixture
def graph(server):
    store = NebulaPropertyGraphStore("knowledge", url=server.url, overwrite=True)
    store.upsert_nodes(
        [
            ChunkNode(id_="page", text='Ada said "hello".\n', properties={"file_size": 18}),
            EntityNode(name="Ada", label="PERSON", properties={"triplet_source_id": "page"}),
            EntityNode(name="Ben", label="PERSON"),
            EntityNode(name="Acme", label="COMPANY", properties={"file_name": "acme.txt"}),
        ]
    )
    store.upsert_relations(
        [
            Relation(source_id="Ada", target_id="Acme", label="FOUNDED", properties={"doc_id": "d1"}),
            Relation(source_id="Ben", target_id="Acme", label="JOINED"),
        ]
    )
    yield store
    store.client.close()


def named(found):
    return sorted((source.name, relation.label, target.name) for source, relation, target in found)


FOUNDED, JOINED = ("Ada", "FOUNDED", "Acme"), ("Ben", "JOINED", "Acme")


def test_property_store_reads_nodes(graph):
    assert sorted(node.id for node in graph.get_all_nodes()) == ["Acme", "Ada", "Ben", "page"]
    (page,) = graph.get(ids=["page"])
    assert (page.text, page.properties) == ('Ada said "hello".\n', {"file_size": 18})
    (acme,) = graph.get(properties={"file_name": "acme.txt"})
    assert (acme.name, acme.label) == ("Acme", "COMPANY")


def test_property_store_traverses(graph):
    assert named(graph.get_triplets(entity_names=["Acme"])) == [FOUNDED, JOINED]
    assert named(graph.get_triplets(relation_names=["JOINED"])) == [JOINED]
    assert named(graph.get_triplets(ids=["Ben"])) == [JOINED]
    assert named(graph.get_triplets(properties={"doc_id": "d1"})) == [FOUNDED]
    ben = graph.get(ids=["Ben"])
    assert named(graph.get_rel_map(ben, depth=1)) == [JOINED]
    assert named(graph.get_rel_map(ben, depth=2)) == [FOUNDED, JOINED]


def test_property_store_reads_its_schema(graph):
    graph.structured_query(
        'INSERT EDGE `__meta__node_label__`(label, props_json) VALUES "PERSON" -> "PERSON":("PERSON", "{}");'
        'INSERT EDGE `__meta__rel_label__`(label, props_json) VALUES "PERSON" -> "COMPANY":("FOUNDED", "{}")'
    )
    assert graph.get_schema(refresh=True)["node_props"] == {"PERSON": []}
    assert "(:PERSON)-[:FOUNDED]->(:COMPANY)" in graph.get_schema_str()


def test_property_store_deletes(graph):
    graph.delete(entity_names=["Ben"])
    assert named(graph.get_triplets(entity_names=["Acme"])) == [FOUNDED]
    graph.delete(properties={"file_name": "acme.txt"})
    assert sorted(node.id for node in graph.get_all_nodes()) == ["Ada", "page"]
