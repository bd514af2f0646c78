"""The grammar of nGQL: text in, syntax tree out."""

from ngqlite_grammar.errors import ParseError
from ngqlite_grammar.names import Folded, offset_of, resolve_name
from ngqlite_grammar.parsing.automaton import expected_next
from ngqlite_grammar.parsing.literals import cut_literals, literal_offsets
from ngqlite_grammar.parsing.parser import parse, parse_expression
from ngqlite_grammar.parsing.rows import cut_rows
from ngqlite_grammar.printer import expression_source, expression_text
from ngqlite_grammar.scanning.keywords import CONTEXTUAL, KEYWORDS, RESERVED, UNRESERVED
from ngqlite_grammar.scanning.quoting import quote_name, quote_string
from ngqlite_grammar.scanning.scanner import Token, tokens
from ngqlite_grammar.scripts.splitter import Piece, is_complete, split_script

__all__ = [
    "CONTEXTUAL",
    "KEYWORDS",
    "RESERVED",
    "UNRESERVED",
    "Folded",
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
    "offset_of",
    "parse",
    "parse_expression",
    "quote_name",
    "quote_string",
    "resolve_name",
    "split_script",
    "tokens",
]
