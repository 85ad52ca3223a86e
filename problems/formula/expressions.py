"""Expressions, read by recursive descent straight onto a tape and into LaTeX."""

import difflib
import math
from collections.abc import Iterable
from typing import NamedTuple

from paretoscope.problems.formula import latex
from paretoscope.problems.formula.operations import ANY_NUMBER_OF_ARGUMENTS, CONSTANTS, FUNCTIONS
from paretoscope.problems.formula.tape import Tape
from paretoscope.problems.formula.tokens import Token, Tokens

MAX_NESTING = 40


class Term(NamedTuple):
    slot: int
    piece: latex.Piece


def _hint(word: str, known: Iterable[str], otherwise: str) -> str:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"did you mean {by_lower_case[close[0]]}?" if close else otherwise


class Expressions:
    """Reads expressions from one line. `names` holds the slot of all that has been declared or used so far."""

    def __init__(self, tokens: Tokens, tape: Tape, names: dict[str, int]) -> None:
        self.tokens, self.tape, self.names = tokens, tape, names
        self._depth = 0

    def read(self) -> Term:
        term = self._product()
        while sign := self.tokens.accept("+", "-"):
            term = self._binary(sign, term, self._product())
        return term

    def apply(self, at: Token, operation: str, *slots: int) -> int:
        return self._finite(at, self.tape.apply(operation, *slots))

    def _finite(self, at: Token, slot: int) -> int:
        value = self.tape.constants[slot]
        if value is not None and not math.isfinite(value):
            raise at.error("This is undefined, or too large for a number.")
        return slot

    def _binary(self, sign: Token, a: Term, b: Term) -> Term:
        return Term(self.apply(sign, sign.text, a.slot, b.slot), latex.binary(sign.text, a.piece, b.piece))

    def _product(self) -> Term:
        term, divisions = self._signed(), 0
        while sign := self.tokens.accept("*", "/"):
            # Each division is typeset as a fraction around all before it.
            divisions += sign.text == "/"
            self._check_nesting(sign, divisions)
            term = self._binary(sign, term, self._signed())
        return term

    def _check_nesting(self, at: Token, more: int = 0) -> None:
        if self._depth + more > MAX_NESTING:
            raise at.error(f"A formula can be nested at most {MAX_NESTING} deep; name a part of it with let.")

    def _signed(self) -> Term:
        self._check_nesting(self.tokens.ahead)
        self._depth += 1
        sign = self.tokens.accept("-", "+", "√")
        term = self._signed() if sign else self._power()
        self._depth -= 1
        if sign and sign.text == "-":
            return Term(self.apply(sign, "negate", term.slot), latex.negation(term.piece))
        return self._call(sign, "sqrt", [term]) if sign and sign.text == "√" else term

    def _power(self) -> Term:
        base = self._atom()
        if self.tokens.ahead.kind == "exponent":
            raised = self.tokens.take()
            base = self._binary(raised._replace(text="^"), base, self._number(raised))
        elif sign := self.tokens.accept("^"):
            base = self._binary(sign, base, self._signed())
        if (after := self.tokens.ahead).kind in ("name", "number") or after.text == "(":
            raise after.error(f"An operator is missing before '{after.text}'; a product is written with *.")
        return base

    def _number(self, token: Token) -> Term:
        return Term(self._finite(token, self.tape.constant(float(token.text))), latex.number(token.text))

    def _atom(self) -> Term:
        token = self.tokens.take()
        if token.kind == "number":
            return self._number(token)
        if token.kind == "name":
            return self._name(token)
        if token.kind == "sign" and token.text == "(":
            term = self.read()
            self._close(token)
            return term
        raise token.instead_of("a number, a name or '('")

    def _close(self, opening: Token) -> None:
        if self.tokens.ahead.kind == "end":
            raise opening.error("This bracket is never closed.")
        self.tokens.expect(")")

    def _name(self, token: Token) -> Term:
        word = token.text
        if word in CONSTANTS and word not in self.names:
            self.names[word] = self.tape.constant(CONSTANTS[word])
        if word in self.names:
            return Term(self.names[word], latex.name(word))
        opening = self.tokens.accept("(")
        if word.lower() not in FUNCTIONS:
            if opening:
                raise token.error(f"There is no function {word}; {_hint(word, FUNCTIONS, 'try sqrt, exp or sin.')}")
            hint = _hint(word, [*self.names, *CONSTANTS], "declare it on an earlier line with var, int or let.")
            raise token.error(f"{word} is not known; {hint}")
        if not opening:
            raise token.error(f"{word} is a function, so it needs brackets: {word}(…).")
        arguments = [self.read()]
        while self.tokens.accept(","):
            arguments.append(self.read())
        self._close(opening)
        return self._call(token, word.lower(), arguments)

    def _call(self, at: Token, function: str, arguments: list[Term]) -> Term:
        wanted, slots = len(FUNCTIONS[function].slopes), [argument.slot for argument in arguments]
        open_ended = function in ANY_NUMBER_OF_ARGUMENTS
        if len(slots) < wanted or (len(slots) > wanted and not open_ended):
            count = "one argument" if wanted == 1 else f"two{' or more' * open_ended} arguments"
            raise at.error(f"{function} takes {count}, not {len(slots)}.")
        slot = self.apply(at, function, *slots[:wanted])
        for further in slots[wanted:]:
            slot = self.apply(at, function, slot, further)
        return Term(slot, latex.call(FUNCTIONS[function].latex, [argument.piece for argument in arguments]))
