"""The grammar of nGQL: text in, syntax tree out."""

from ngqlite_grammar.automaton import expected_next
from ngqlite_grammar.errors import ParseError
from ngqlite_grammar.keywords import KEYWORDS, RESERVED, UNRESERVED
from ngqlite_grammar.parser import parse, parse_expression
from ngqlite_grammar.printer import expression_source, expression_text
from ngqlite_grammar.quoting import quote_name, quote_string
from ngqlite_grammar.scanner import Token, tokens

__all__ = [
    "KEYWORDS",
    "RESERVED",
    "UNRESERVED",
    "ParseError",
    "Token",
    "expected_next",
    "expression_source",
    "expression_text",
    "parse",
    "parse_expression",
    "quote_name",
    "quote_string",
    "tokens",
]
