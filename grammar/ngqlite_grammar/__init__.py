"""The grammar of nGQL: text in, syntax tree out."""

from ngqlite_grammar.automaton import expected_next
from ngqlite_grammar.errors import ParseError
from ngqlite_grammar.keywords import KEYWORDS, RESERVED, UNRESERVED
from ngqlite_grammar.literals import cut_literals, literal_offsets
from ngqlite_grammar.parser import parse, parse_expression
from ngqlite_grammar.printer import expression_source, expression_text
from ngqlite_grammar.quoting import quote_name, quote_string
from ngqlite_grammar.rows import cut_rows
from ngqlite_grammar.scanner import Token, tokens
from ngqlite_grammar.script import Piece, is_complete, split_script

__all__ = [
    "KEYWORDS",
    "RESERVED",
    "UNRESERVED",
    "ParseError",
    "Piece",
    "Token",
    "cut_literals",
    "cut_rows",
    "expected_next",
    "expression_source",
    "expression_text",
    "is_complete",
    "literal_offsets",
    "parse",
    "parse_expression",
    "quote_name",
    "quote_string",
    "split_script",
    "tokens",
]
