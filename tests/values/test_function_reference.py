"""The reference page of functions is what the registry and the engine say today."""

from ngqlite.functions import all_functions
from support import function_reference


def test_the_page_is_current():
    page = function_reference.PAGE.read_text(encoding="utf-8")
    assert page == function_reference.render(), "run: python tests/support/function_reference.py"


def test_every_function_has_a_section():
    assert {function.topic for function in all_functions()} == set(function_reference.TOPICS)


def test_the_examples_of_internal_functions_run():
    internal = [function for function in all_functions() if function.name.startswith("_")]
    with function_reference.example_session() as session:
        answers = {f.name: function_reference.answer(session, function_reference.MATCH, f.example) for f in internal}
    assert answers == {
        "_any": "`2`",
        "_edge": '`[:knows "ann"->"bob" @0 {since: 2020}]`',
        "_joinkey": '`"ann"`',
        "_nodeid": '`"bob"`',
    }
