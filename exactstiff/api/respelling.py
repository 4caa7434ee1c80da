"""What names a node or a member, such as B.ux, θ_B or a table's row, spelled again when the page renames it.

A source's own names have too many spellings to change by rule. So each likely spelling is tried, and one is kept only
if the reader takes it to mean, in the renamed structure, what the old one meant before.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from sympy import Expr

from exactstiff.api.checking import check
from exactstiff.api.models import Model
from exactstiff.api.renaming import Renaming, spliced
from exactstiff.api.sketching import load_text
from exactstiff.errors import ExactStiffError, InputError
from exactstiff.reading import pasted
from exactstiff.reading.linear import TermReader
from exactstiff.reading.names import SourceNames
from exactstiff.reading.tables import MEMBER_COLUMNS, TableReader

# It is passed over whole, so that no name is found in it.
_ENVIRONMENT = r"\\(?:begin|end)\s*\{[^{}]*\}(?:\{[lcr| ]*\})?"
# The stem and the subscripts of a source's name, or a product of such names. The e of 2e3 starts none.
_STEM = r"(?!(?<=[0-9.])[eE][-+]?[0-9])(?:\(FEM\)|\{ *\\?[A-Za-z]+ *\}(?=_)|\\[A-Za-z]+|[^\W\d_])"
_SUBSCRIPTS = r"(?:_ ?\{(?:[^{}]|\{[^{}]*\})*\}|\^ ?\{\(\w+\)\}|\^\{?F(?:EM)?\}?(?=_)|(?![Α-ω])\w)*"
_FACTOR = re.compile(r"[EAILGJk](?=[A-Za-z])")
_LONGEST_WORD = 40
_MOST_SPELLINGS = 300
_SUBSCRIPT_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_ROW_WORDS = r"(?i:(?:node|joint|support|point|member|element|elem|bar|spring|rod)s?\b\.? *)?"
_OWNER = re.compile(rf"{_ROW_WORDS}(\w+(?: ?(?:--?|–) ?[^\W\d]\w*|(?:--?|–)\w+)?)")
_ROW_START = re.compile(rf"(?:^|\\\\|;)(?:[\s|*$(\[]|\\[a-z]+\{{?)*{_OWNER.pattern}", re.MULTILINE)


class _Term(NamedTuple):
    coefficient: Expr
    # What its unknown may be, likeliest first: our own name, and its sign.
    meanings: tuple[tuple[str, int], ...]


class _Reader:
    """Says what text means in one structure."""

    def __init__(self, model: Model) -> None:
        self.names, self._scope = SourceNames(model._model), model._scope
        self._terms = TermReader(model._model, model._scope, self.names)

    def term(self, word: str) -> _Term | None:
        with suppress(InputError, ValueError):
            (term,) = self._terms.terms(word)
            meanings = term.unknown.meanings if term.unknown else ()
            return _Term(term.coefficient.value, tuple((it.reference.text, it.sign) for it in meanings))
        return None

    def table(self, text: str, of: str) -> list[tuple[str, object]] | None:
        with suppress(InputError):
            cuts = [[[cell or "" for cell in row] for row in rows] for rows in pasted.cut(text).cuts]
            if table := TableReader(self.names.model, self._scope, self.names, of).read(cuts):
                return [(entry.of.text, entry.readings) for entry in table[0]]
        return None


class Respelling:
    """With the structure `before` and `after` it follows a source's own names too, and else only ours."""

    def __init__(self, renaming: Renaming, before: Model | None = None, after: Model | None = None) -> None:
        self._renaming = renaming
        self._theirs = _SourceSpellings(renaming, _Reader(before), _Reader(after)) if before and after else None
        self._names = re.compile(rf"({renaming.quantities.pattern})|{_ENVIRONMENT}|({_STEM}{_SUBSCRIPTS})")

    def in_name(self, parts: Sequence[str]) -> list[str]:
        """A claim's quantity, which TOML may have cut into parts at its points."""
        starts, offset, spelled = self._renaming.starts_in(".".join(parts)), 0, []
        for part in parts:
            spans = [(at - offset, at - offset + len(self._renaming.old)) for at in starts]
            own = [(start, end, self._renaming.new) for start, end in spans if 0 <= start < end <= len(part)]
            # The place in AB.M(L_BC/2) is a formula.
            name, bracket, place = spliced(part, own).partition("(")
            spelled.append(name + bracket + self.in_formula(place) if "." in name else name + bracket + place)
            offset += len(part) + 1
        return spelled

    def in_formula(self, text: str) -> str:
        """In a value or an equation."""

        def spelled(match: re.Match[str]) -> str:
            if match[1]:
                return self._renaming.in_match(match)
            return self._theirs.word(match[2], "\\" in text) if self._theirs and match[2] else match[0]

        return self._names.sub(spelled, text)

    def in_table(self, text: str, of: str, is_table: bool) -> str | None:
        """None if it is no table with a row or a column for each node or member."""
        if not self._theirs or not (is_table or of in ("table", "d", "R", *MEMBER_COLUMNS)):
            return None
        return self._theirs.table(text, of)

    def settled(self, original: str, respelled: Callable[[], str]) -> str:
        """The case that `respelled` writes. A name such as F1 keeps the meaning that makes its claims right."""
        best = respelled()
        doubts = [it for it in self._theirs.choices.values() if len(it) > 1] if self._theirs else []
        if not doubts:
            return best
        allowed, fewest = _count_failing(original), _count_failing(best)
        for choices in doubts:
            for other in choices[1:] if fewest > allowed else ():
                choices.insert(0, other)
                if (failing := _count_failing(trial := respelled())) < fewest:
                    best, fewest = trial, failing
                else:
                    del choices[0]
        return best


def _count_failing(case: str) -> int:
    """0 where nothing can be judged, as in a mechanism."""
    with suppress(ExactStiffError):
        report = check(load_text(case, with_claims=True))
        return len(report.problems) + sum(not claim.ok for claim in report.claims)
    return 0


class _SourceSpellings:
    def __init__(self, renaming: Renaming, before: _Reader, after: _Reader) -> None:
        self._renaming, self._before, self._after = renaming, before, after
        # For each word, and whether it stands in LaTeX. The first spelling is the one that is used.
        self.choices: dict[tuple[str, bool], list[str]] = {}

    def word(self, word: str, is_latex: bool) -> str:
        """One that no spelling keeps the meaning of is left, for the verdict to show."""
        if len(word) > _LONGEST_WORD:
            return word
        if (word, is_latex) not in self.choices:
            self.choices[word, is_latex] = self._respelled(word, is_latex)
        if choices := self.choices[word, is_latex]:
            return choices[0]
        # A factor such as EI has a value only in its own equation, but the name after it always has a meaning.
        return word[0] + self.word(word[1:], is_latex) if _FACTOR.match(word) else word

    def _respelled(self, word: str, is_latex: bool) -> list[str]:
        """Several, the likeliest first, where no one spelling keeps all that the word may have meant."""
        was = self._before.term(word)
        if was is None:
            return []
        meant = _Term(was.coefficient, tuple((self._renaming.in_quantity(it), sign) for it, sign in was.meanings))
        if self._after.term(word) == meant:
            return [word]
        ours = [f"({'-' * (sign < 0)}{quantity})" for quantity, sign in meant.meanings]
        tried = {it: self._after.term(it) for it in (word, *islice(self._spellings(word, is_latex), _MOST_SPELLINGS))}
        if same := [spelling for spelling, term in tried.items() if term == meant]:
            return same[:1]
        tried |= {it: self._after.term(it) for it in ours}
        kept = {it: term.meanings for it, term in tried.items() if term and term.coefficient == meant.coefficient}
        choices = [spelling for spelling, meanings in kept.items() if meanings[:1] == meant.meanings[:1]][:1]
        # A meaning by label, such as d(2), only says again what one by node says.
        for meaning in (it for it in meant.meanings if "." in it[0]):
            if not any(meaning in kept[choice] for choice in choices):
                choices += [spelling for spelling, meanings in kept.items() if meaning in meanings][:1]
        return choices or [word]

    def _spellings(self, word: str, is_latex: bool) -> Iterator[str]:
        plain = word.translate(_SUBSCRIPT_DIGITS)
        command = re.match(r"\{? *\\[A-Za-z]+", word)
        spans = combinations(range(command.end() if command else 0, len(word) + 1), 2)
        subscripts = {(a, b): plain[a:b].replace(" ", "") for a, b in spans if " " not in (plain[a], plain[b - 1])}
        changes = [
            (*span, name)
            for span, subscript in subscripts.items()
            for kind in ("node", "member")
            if (name := self._now(kind, subscript))
        ]
        for count in range(1, min(len(changes), 4) + 1):
            for chosen in combinations(changes, count):
                if all(first[1] <= second[0] for first, second in pairwise(chosen)):
                    yield spliced(word, [(a, b, _subscript(word[:a], name, is_latex)) for a, b, name in chosen])

    def _now(self, kind: str, subscript: str) -> str | None:
        """The name of the node or member that a subscript stood for, if it no longer does."""
        both = self._before.names, self._after.names
        was, now = (names.node(subscript) if kind == "node" else names.member(subscript) for names in both)
        return None if was is None or now == self._renaming.of(kind, was) else self._renaming.of(kind, was)

    def table(self, text: str, of: str) -> str | None:
        was = self._before.table(text, of)
        if was is None:
            return None
        meant = [(self._renaming.in_quantity(name), value) for name, value in was]
        lines = [line.span() for line in re.finditer(r"[^\n]+", text)][:6]
        # The owners stand down the first column, or else along one of the first lines.
        for owners in ([], list(_ROW_START.finditer(text)), *(list(_OWNER.finditer(text, *it)) for it in lines)):
            for kind in ("node", "member"):
                changes = [(*it.span(1), self._now(kind, re.sub(r"[\s_–-]", "", it[1]))) for it in owners]
                spelled = spliced(text, [(start, end, name) for start, end, name in changes if name])
                if self._after.table(spelled, of) == meant:
                    return spelled
        return text


def _subscript(before: str, name: str, is_latex: bool) -> str:
    """With the underscore that u2 needs when it becomes u_B, and the braces that LaTeX needs for a longer name."""
    if not before or before.count("{") > before.count("}"):
        return name
    if "_" not in before and not name.isdecimal():
        return f"_{_subscript(f'{before}_', name, is_latex)}"
    return f"{{{name}}}" if is_latex and before.endswith("_") and len(name) > 1 else name
