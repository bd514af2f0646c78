"""LlamaIndex's NebulaPropertyGraphStore, unmodified."""

import asyncio

import pytest
from llama_index.core.graph_stores.types import ChunkNode, EntityNode, Relation
from llama_index.core.schema import NodeRelationship, RelatedNodeInfo, TextNode
from llama_index.graph_stores.nebula import NebulaPropertyGraphStore
from llama_index.graph_stores.nebula.utils import ensure_node_meta_schema

FOUNDED, JOINED = ("Ada", "FOUNDED", "Acme"), ("Ben", "JOINED", "Acme")


@pytest.fixture
def store(server, session):
    store = NebulaPropertyGraphStore(session.space, url=server.url, overwrite=True)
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


def named(triplets):
    return sorted((source.name, relation.label, target.name) for source, relation, target in triplets)


def ids(store):
    return sorted(node.id for node in store.get_all_nodes())


def test_it_defines_its_whole_schema(store, session):
    """The store does not look at the answers to its definitions."""
    counts = [len(session.execute(f"SHOW {kind}").rows) for kind in ("TAGS", "EDGES", "TAG INDEXES", "EDGE INDEXES")]
    assert counts == [4, 4, 3, 4]
    assert session.execute('GO FROM "page" OVER MENTIONS YIELD dst(edge)').rows == [("Ada",)]


def test_it_reads_nodes(store):
    assert ids(store) == ["Acme", "Ada", "Ben", "page"]
    (page,) = store.get(ids=["page", "absent"])
    assert (page.text, page.properties) == ('Ada said "hello".\n', {"file_size": 18})
    (acme,) = asyncio.run(store.aget(properties={"file_name": "acme.txt"}))
    assert (acme.name, acme.label) == ("Acme", "COMPANY")
    assert store.get(properties={"file_name": "acme.txt", "file_size": 18}) == []


def test_it_finds_triplets(store):
    assert named(store.get_triplets(entity_names=["Acme"])) == [FOUNDED, JOINED]
    assert named(store.get_triplets(relation_names=["JOINED"])) == [JOINED]
    assert named(store.get_triplets(ids=["Ben"])) == [JOINED]
    assert named(store.get_triplets(properties={"file_name": "acme.txt"})) == [FOUNDED, JOINED]
    ((ada, founded, acme),) = store.get_triplets(properties={"doc_id": "d1"})
    assert (ada.label, ada.properties, acme.label) == ("PERSON", {"triplet_source_id": "page"}, "COMPANY")
    assert founded.properties == {"doc_id": "d1"}


def test_it_traverses(store):
    ben = store.get(ids=["Ben"])
    ((source, _, target),) = store.get_rel_map(ben, depth=1)
    assert (source.name, source.label, target.properties) == ("Ben", "PERSON", {"file_name": "acme.txt"})
    assert named(store.get_rel_map(ben, depth=2)) == [FOUNDED, JOINED]
    assert named(store.get_rel_map(store.get(ids=["Ada", "Ben"]), depth=3)) == [FOUNDED, JOINED]
    assert named(store.get_rel_map(ben, ignore_rels=["JOINED"])) == [FOUNDED]
    assert len(store.get_rel_map(ben, limit=1)) == 1
    assert store.get_rel_map([]) == []


def test_it_reads_its_schema(store):
    assert ensure_node_meta_schema("PERSON", store.get_schema(), store.client, {"born": 1971})
    store.structured_query(
        'INSERT EDGE `__meta__rel_label__`(label, props_json) VALUES "PERSON" -> "COMPANY":($label, $json)',
        {"label": "FOUNDED", "json": "{}"},
    )
    assert store.get_schema(refresh=True)["node_props"] == {"PERSON": []}
    assert "(:PERSON)-[:FOUNDED]->(:COMPANY)" in store.get_schema_str()


def test_it_keeps_the_chunks_of_a_document(store):
    chunk = TextNode(id_="chunk", text="图 \\ 'graph'", metadata={"file_name": "notes.md"})
    chunk.relationships[NodeRelationship.SOURCE] = RelatedNodeInfo(node_id="notes")
    store.upsert_llama_nodes([chunk])
    (read,) = store.get_llama_nodes(["chunk"])
    assert (read.text, read.metadata, read.ref_doc_id) == (chunk.text, chunk.metadata, "notes")
    store.delete_llama_nodes(node_ids=["page"], ref_doc_ids=["notes"])
    assert ids(store) == ["Acme", "Ben"]


@pytest.mark.parametrize(
    ("which", "left", "triplets"),
    [
        ({"entity_names": ["Ben"]}, ["Acme", "Ada", "page"], [FOUNDED]),
        ({"ids": ["Ada", "page"]}, ["Acme", "Ben"], [JOINED]),
        ({"properties": {"file_name": "acme.txt"}}, ["Ada", "Ben", "page"], []),
        ({"relation_names": ["JOINED"]}, ["Ada", "page"], []),
    ],
)
def test_it_deletes(store, which, left, triplets):
    store.delete(**which)
    assert (ids(store), named(store.get_triplets(entity_names=["Acme"]))) == (left, triplets)


@pytest.mark.parametrize(("overwrite", "left"), [(False, 4), (True, 0)])
def test_a_second_store_keeps_or_clears_the_data(store, session, overwrite, left):
    assert len(ids(NebulaPropertyGraphStore(session.space, client=store.client, overwrite=overwrite))) == left
