"""LangChain's NebulaGraph class, unmodified."""

from langchain_community.graphs.nebula_graph import NebulaGraph
from nebula3.common.ttypes import Value

from support.server import HOST


def test_it_writes_reads_its_schema_traverses_and_deletes(server, session):
    graph = NebulaGraph(session.space, address=HOST, port=server.port)

    def run(statement):
        result = graph.execute(statement)
        assert result.is_succeeded(), result.error_msg()

    run("CREATE TAG person(name string, born int); CREATE TAG film(title string); CREATE EDGE acted_in(role string)")
    run("CREATE TAG INDEX by_name ON person(name(64))")
    run('INSERT VERTEX person(name, born) VALUES "ada":("Ada", 1971), "ben":("Ben", 1985)')
    run('INSERT VERTEX film(title) VALUES "tide":("Low Tide")')
    run('INSERT EDGE acted_in(role) VALUES "ada" -> "tide":("captain"), "ben" -> "tide":("cook")')

    assert "person" not in graph.get_schema
    graph.refresh_schema()
    assert "{'tag': 'person', 'properties': [('name', 'string'), ('born', 'int64')]}" in graph.get_schema
    assert "{'edge': 'acted_in', 'properties': [('role', 'string')]}" in graph.get_schema
    assert "Relationships: ['(:person)-[:acted_in]->(:film)']" in graph.get_schema

    colleagues = (
        "MATCH (a:person)-[:acted_in]->(:film)<-[e:acted_in]-(b:person) WHERE a.person.name == 'Ada'"
        " RETURN b.person.name AS name, e.role AS role"
    )
    assert graph.query(colleagues) == {"name": ["Ben"], "role": ["cook"]}
    older = "MATCH (v:person) WHERE v.person.born < $year RETURN id(v) AS id"
    assert graph.execute(older, {"year": Value(iVal=1980)}).as_primitive() == [{"id": "ada"}]
    run('DELETE VERTEX "ben" WITH EDGE')
    assert graph.query(colleagues) == {"name": [], "role": []}
    graph.session_pool.close()
