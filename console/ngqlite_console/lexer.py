"""A Pygments lexer for nGQL, registered as `ngql`. It colours any text, finished or not."""

import re

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Generic, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from ngqlite_grammar import CONTEXTUAL, KEYWORDS

GRAMMAR_WORDS = KEYWORDS | CONTEXTUAL
_NAME = r"[^\W\d]\w*"


class NgqlLexer(RegexLexer):
    name = "nGQL"
    aliases = ["ngql"]
    filenames = ["*.ngql"]
    mimetypes = ["text/x-ngql"]
    flags = re.IGNORECASE | re.MULTILINE

    tokens = {
        # Where a statement could start, `:` begins a command and `--` a comment. Later on, both belong to patterns.
        "root": [
            (r"\s+", Whitespace),
            (r"nebula\*?>", Generic.Prompt),
            (r":\S*", Name.Builtin, "command"),
            (r"(?:--|//|#).*", Comment.Single),
            (r"/\*[\s\S]*?(?:\*/|\Z)", Comment.Multiline),
            (r"(?:[+|]|\[ERROR |Got \d|Empty set|Execution ).*", Generic.Output),
            (r"(?=\S)", Text, "statement"),
        ],
        "command": [(r".+", Text), (r"\n", Whitespace, "#pop")],
        "statement": [
            (r";", Punctuation, "#pop"),
            (r"\n(?=nebula\*?>|\+--|\[ERROR |Execution succeeded|:[a-z]+(?: |$))", Whitespace, "#pop"),
            (r"[^\S\n]+|\n", Whitespace),
            (r"(?://|#).*", Comment.Single),
            (r"/\*[\s\S]*?(?:\*/|\Z)", Comment.Multiline),
            (r"""^(?:"{3}|'{3})$|\\G?""", Punctuation),
            (r'"(?:\\[\s\S]|[^"\\\n])*"?', String.Double),
            (r"'(?:\\[\s\S]|[^'\\\n])*'?", String.Single),
            (r"`(?:\\.|[^`\\\n])*`?", Name),
            (r"\$(?:[-^$]|\w+)", Name.Variable),
            (r"0x[0-9a-f]+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:e[+-]?\d+)?", Number),
            (r"\.\.", Punctuation),
            (rf"(?<=\.)(?<!\.\.){_NAME}", Name.Attribute),
            (r"(?:true|false|null)\b", Keyword.Constant),
            (words(sorted(GRAMMAR_WORDS), suffix=r"\b"), Keyword),
            (rf"{_NAME}(?=\()", Name.Function),
            (_NAME, Name),
            (r"[-+*/%=<>!~|?@&^]", Operator),
            (r"[()\[\]{},.:]", Punctuation),
            (r".", Text),
        ],
    }
