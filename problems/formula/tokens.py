"""One line of a formula problem, cut into tokens that remember their place."""

import re
import unicodedata
from typing import Literal, NamedTuple, cast

from paretoscope.problems.problem import InputError

MAX_NAME = 40

Kind = Literal["number", "exponent", "name", "sign", "unit", "end"]  # the groups of _TOKEN, and two more

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"
# What word processors and PDFs put for each sign. One character for one, so that columns stay true.
_LOOKALIKES = {"-": "−–—‐‑‒", "*": "×·⋅∙∗•", "/": "÷∕⁄", "^": "ˆ", "≤": "⩽≦", "≥": "⩾≧", " ": _INVISIBLE}
_PLAIN = str.maketrans(
    {other: sign for sign, others in _LOOKALIKES.items() for other in others}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_SPELLINGS = {"**": "^", "≤": "<=", "≥": ">=", "=<": "<=", "=>": ">=", "==": "=", ":=": "=", "∈": "in"}
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<exponent>⁻?[{_SUPERSCRIPTS}]+)
    | (?P<name>(?i:s\.t\.)|[^\W\d{_SUPERSCRIPTS}](?:[^\W{_SUPERSCRIPTS}]|[\u0300-\u036f])*)
    | (?P<sign>\*\*|<=|>=|=<|=>|==|:=|[-+*/^()\[\],<>=≤≥∈√:])""",
    re.VERBOSE,
)
_UNIT = re.compile(r"\[([^\[\],]*)\]")


class FormulaError(InputError):
    """A mistake in a formula problem. `line` and `column` count from 1."""

    def __init__(self, reason: str, line: int, column: int) -> None:
        super().__init__(reason, line, column)
        self.reason, self.line, self.column = reason, line, column

    def __str__(self) -> str:
        return f"Line {self.line}, column {self.column}: {self.reason}"


class Token(NamedTuple):
    kind: Kind
    text: str
    line: int
    column: int

    def error(self, reason: str) -> FormulaError:
        return FormulaError(reason, self.line, self.column)

    def instead_of(self, wanted: str) -> FormulaError:
        found = "the line ends" if self.kind == "end" else f"found '{self.text[:MAX_NAME]}'"
        return self.error(f"Expected {wanted}, but {found}.")


class Tokens:
    """A cursor over the tokens of a line. The last token is always an `end`."""

    def __init__(self, source: str, line: int) -> None:
        source = source.partition("#")[0]
        self.source = source.translate(_PLAIN).rstrip().removesuffix(";").rstrip()
        self._tokens: list[Token] = []
        self._next = position = 0
        while position < len(self.source):
            if self.source[position].isspace():
                position += 1
                continue
            # A unit follows the keyword and the name, and is kept as it was typed.
            if len(self._tokens) == 2 and (match := _UNIT.match(self.source, position)):
                token = Token("unit", source[match.start(1) : match.end(1)].strip(), line, position + 1)
            elif match := _TOKEN.match(self.source, position):
                text = unicodedata.normalize("NFKC", match[0]).replace("−", "-")
                token = Token(cast(Kind, match.lastgroup), _SPELLINGS.get(text, text), line, position + 1)
            else:
                raise FormulaError(f"The character {source[position]!r} has no meaning here.", line, position + 1)
            if len(token.text) > MAX_NAME:
                raise token.error(f"A name, unit or number can have at most {MAX_NAME} characters.")
            self._tokens.append(token)
            position = match.end()
        self._tokens.append(Token("end", "", line, position + 1))

    @property
    def ahead(self) -> Token:
        return self._tokens[self._next]

    def take(self) -> Token:
        token = self.ahead
        self._next += token.kind != "end"
        return token

    def accept(self, *texts: str) -> Token | None:
        """Take the next token if it is one of these signs or words."""
        return self.take() if self.ahead.kind != "unit" and self.ahead.text.lower() in texts else None

    def expect(self, text: str) -> Token:
        if token := self.accept(text):
            return token
        raise self.ahead.instead_of(f"'{text}'")
