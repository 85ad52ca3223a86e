"""Tables of numbers from delimited text, however it was saved. Every line is either a row or in a note."""

import csv
import io
import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretoscope.engine.files.numerals import Mark, is_numeric, read_columns, readings
from paretoscope.problems.problem import Array, InputError, frozen
from paretoscope.problems.text import FALLBACK_ENCODING, decode

MAX_BYTES = 10_000_000
MAX_CELLS = 500_000
MAX_COLUMNS = 1000
SEPARATORS = "\t;|, "  # of two that explain a file equally well, the earlier wins
SAMPLE_LINES, SAMPLE_CHARACTERS = 200, 100_000
_UNIT = re.compile(r"[\[(].*|\W+|[kcmµμMG]?(?:m|g|s|N|Pa|W|J|l)[²³23]?(?:/\w+)?")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average|median|min|max|std", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    header: tuple[str, ...]  # "" for a column without a name
    rows: tuple[tuple[str, ...], ...]  # the cells as text, for a preview
    values: Array  # (rows, columns), NaN where a cell is no number
    lines: Array  # the line of the file that each row is on
    sets: Array  # the set that each row belongs to, from 0
    notes: tuple[str, ...]  # what was assumed, and every line that is not a row

    @property
    def labels(self) -> list[str]:
        return [name or f"column {i + 1}" for i, name in enumerate(self.header)]


class _Line(NamedTuple):
    number: int
    cells: list[str]
    comment: bool = False
    span: int = 0  # its cells, with the empty ones at the end


def note_on(lines: Sequence[int] | Array, reason: str) -> list[str]:
    """A sentence that names the lines that were not used, or nothing if there are none."""
    if not len(lines):
        return []
    listed = ", ".join(map(str, lines[:10])) + (f" and {len(lines) - 10:,} more" if len(lines) > 10 else "")
    return [f"{f'Line {listed} was' if len(lines) == 1 else f'Lines {listed} were'} not used: {reason}."]


def _split(text: str, separator: str) -> Iterator[_Line]:
    if separator == " ":
        text = text.replace("\t", " ")
    reader, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    for row in reader:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        # #N/A is no comment but a missing value.
        comment = bool(cells) and cells[0].startswith(("#", "//")) and not is_numeric(cells[0])
        yield _Line(number, cells, comment, len(row))
        number = reader.line_num + 1


def _separator(text: str) -> str:
    """The separator that turns the largest share of the cells into numbers."""
    sample = "\n".join(text[:SAMPLE_CHARACTERS].split("\n")[:SAMPLE_LINES])

    def share(separator: str) -> float:
        rows = [[cell for cell in line.cells if cell] for line in _split(sample, separator) if not line.comment]
        return sum(sum(map(is_numeric, row)) / len(row) for row in rows if len(row) > 1)

    shares = {separator: share(separator) for separator in SEPARATORS}
    # Commas and spaces also occur within numbers, so a rarer sign that cuts most lines is believed first.
    lines = [line for line in sample.split("\n") if re.search("[0-9]", line)]
    for separator in "\t;|":
        if shares[separator] > max(shares.values()) / 4 and sum(separator in line for line in lines) > len(lines) / 2:
            return separator if shares[" "] <= shares[separator] or separator != "\t" else " "
    return max(shares, key=shares.__getitem__) if any(shares.values()) else "\t"


def _is_data(line: _Line) -> bool:
    filled = [cell for cell in line.cells if cell]
    return not line.comment and any(map(is_numeric, filled)) and not _SUMMARY.fullmatch(filled[0])


def _first_row(data: list[_Line]) -> _Line:
    """The first line with numbers in most of the columns that mostly hold them. A title may hold a number too."""
    sample = data[-SAMPLE_LINES:]
    counts = np.bincount([i for line in sample for i, cell in enumerate(line.cells) if is_numeric(cell)])
    numeric = np.flatnonzero(counts > counts.max() / 2)
    for line in data:
        found = [line.cells[i] for i in numeric if i < len(line.cells) and line.cells[i]]
        pandas_header = len(data) > 1 and line.cells == ["", *map(str, range(len(line.cells) - 1))]
        if sum(map(is_numeric, found)) > len(numeric) / 2 and not (pandas_header and line is data[0]):
            return line
    return data[0]


def _header(above: list[_Line], width: int, spaced: bool) -> _Line:
    """The fullest line above the rows that can name the columns, and of those the last. Line 0 if there is none."""
    best, most = _Line(0, []), 1
    for line in above:
        cells = line.cells
        if line.comment and (cells[0] != "#" or spaced):
            cells = [cell for cell in (cells[0].lstrip("#/ "), *cells[1:]) if cell]
        filled = [cell for cell in cells if cell]
        units = best.number and sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled) / 2
        fits = len(cells) == width if spaced or line.comment else len(filled) > 1 or width == 1
        if fits and len(filled) >= most and not units and (not all(map(is_numeric, filled)) or not cells[0]):
            best, most = line._replace(cells=cells), len(filled)
    return best


def _names(header: _Line, body: list[_Line], name: str) -> list[str]:
    """The header's cells, lined up with the rows."""
    longer = [line for line in body if len(line.cells) > header.span]
    if not header.cells or len(longer) <= len(body) / 2:
        return header.cells
    numbered = all(line.cells[0] == str(i) or not is_numeric(line.cells[0]) for i, line in enumerate(body, 1))
    if numbered and all(len(line.cells) == header.span + 1 for line in longer):  # R gives row names no heading
        return ["", *header.cells]
    raise InputError(
        f"{name} has {len(header.cells)} names on line {header.number} but {len(longer[0].cells)} values on line "
        f"{longer[0].number}; name every column, and with decimal commas put semicolons between the columns."
    )


def _read_lines(data: bytes, name: str) -> tuple[list[_Line], str, list[str]]:
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES:,} bytes.")
    text, encoding = decode(data, name)
    notes = [f"The file is not in Unicode, so its names were read as {encoding}."] * (encoding == FALLBACK_ENCODING)
    if declared := re.match(r'"?sep=([\t;|, ])"?(?=\n)', text):
        text = text[declared.end() :]
    lines, cells = [], 0
    try:
        separator = declared[1] if declared else _separator(text)
        for line in _split(text, separator):
            lines.append(line)
            cells += len(line.cells) or 1
            if cells > MAX_CELLS or len(line.cells) > MAX_COLUMNS:
                raise InputError(f"{name} has more than {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns.")
            if "\n" in "".join(line.cells) and text.count('"') % 2:
                raise csv.Error
    except csv.Error:
        number = lines[-1].number if lines else 1
        raise InputError(f"{name}, near line {number}: a quotation mark is never closed, or a cell is huge.") from None
    return lines, separator, notes


def read_table(data: bytes, name: str = "The file", *, decimal: Mark | None = None) -> Table:
    """CSV, TSV or numbers between spaces. `decimal` is needed only where the file leaves the mark in doubt."""
    lines, separator, notes = _read_lines(data, name)
    candidates = [line for line in lines if _is_data(line)]
    if not any(readings(cell) for line in candidates for cell in line.cells):
        raise InputError(f"{name} holds no rows of numbers.")
    first, spaced = _first_row(candidates), separator == " "
    body = {line.number: line for line in candidates if line.number >= first.number}
    width = max(statistics.multimode(len(line.cells) for line in body.values()))
    heading = _header([line for line in lines if line.cells and line.number < first.number], width, spaced)
    header = _names(heading, list(body.values()), name)
    width = max(width, len(header))

    rows: list[_Line] = []
    sets: list[int] = []
    gap = False
    unused: dict[str, list[int]] = {}
    for line in lines:
        ragged = len(line.cells) > width or (spaced and len(line.cells) < width)
        if line.number in body and not ragged:
            sets.append(sets[-1] + gap if sets else 0)
            rows.append(line)
            gap = False
            continue
        gap = gap or not line.cells or line.comment or line.cells == header
        if line.cells and line.number != heading.number:
            reason = (
                f"the other rows have {width} values"
                if line.number in body
                else "a title, comment, summary or row without numbers"
            )
            unused.setdefault(reason, []).append(line.number)
    notes += [note for reason, numbers in unused.items() for note in note_on(numbers, reason)]
    if not rows:
        raise InputError(f"No row of {name} has the {width} values that its header names.")

    numbers = [line.number for line in rows]
    padded = [cells + [""] * (width - len(cells)) for cells in (header, *(line.cells for line in rows))]
    names, *cells = zip(*(column for column in zip(*padded, strict=True) if any(column)), strict=True)
    values = read_columns(list(zip(*cells, strict=True)), numbers, name, decimal, point_is_usual=separator != ";")
    if sets[-1] == len(sets) - 1:  # a gap after every row is no division into sets
        sets = [0] * len(sets)
    if sets[-1]:
        notes.append(f"Gaps between the rows divide them into {sets[-1] + 1} sets.")
    return Table(
        name,
        tuple(" ".join(text.split()) for text in names),
        tuple(cells),
        frozen(np.transpose(values)),
        frozen(numbers, int),
        frozen(sets, int),
        tuple(notes),
    )
