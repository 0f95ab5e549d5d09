# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of sweep results: JSON, or CSV whose first line holds all but the points."""

import csv
import functools
import io
import itertools
import json
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from ..support.saving import replacing
from ..support.text_files import decode_text, encoding_of

CSV_MARK = "# gr-ura sweep "
SEPARATORS = ",;\t"
# What a spreadsheet puts around a line that has fewer cells than the others.
PADDING = f'{SEPARATORS}" \r\n'
# The columns by which the header is recognised.
KEY_COLUMNS = frozenset(["users", "load", "ebn0_db", "pupe", "frames", "missed"])
# How Python holds a byte that was not UTF-8.
RAW_BYTE = "[\udc80-\udcff]"

Rows = list[dict[str, Any]]


def is_csv(path: str | Path) -> bool:
    if (suffix := Path(path).suffix.lower()) not in (".csv", ".json"):
        raise ValueError(f"results are saved as .csv or .json, not as {path}")
    return suffix == ".csv"


def write_whole(path: str | Path, text: str, encoding: str = "utf-8") -> None:
    """The file is whole at every moment."""
    with replacing(path) as file:
        file.write(text.encode(encoding, "surrogateescape"))


def columns_of(rows: Rows) -> list[str]:
    return list({name: None for row in rows for name in row})


def with_every_column(rows: Rows, blank: Any) -> Rows:
    blanks = dict.fromkeys(columns_of(rows), blank)
    return [blanks | row for row in rows]


def table_of(rows: Rows) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns_of(rows), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def write(path: str | Path, head: dict[str, Any], rows: Rows, remarks: Sequence[str] = ()) -> None:
    """Only CSV has a place for remarks, which are lines that start with #."""
    if not is_csv(path):
        write_whole(path, json.dumps(head | {"points": rows}, indent=1) + "\n")
        return
    text = "\n".join([CSV_MARK + json.dumps(head), *remarks, table_of(rows)])
    # Excel reads UTF-8 as such only after a byte-order mark, which no other encoding may have.
    needs_mark = not text.isascii() and not re.search(RAW_BYTE, text)
    write_whole(path, text, "utf-8-sig" if needs_mark else "utf-8")


def read(path: str | Path) -> tuple[Any, list[str]]:
    """The file's head with its rows as "points", and its remarks. Cells of CSV are still text."""
    data = Path(path).read_bytes()
    # A note in one of Windows' older encodings is then written back byte for byte.
    text = decode_text(data, "surrogateescape" if encoding_of(data) == "utf-8" else "replace")
    if not is_csv(path):
        return json.loads(text), []
    lines = io.StringIO(text.replace(f"\ufeff{CSV_MARK}", CSV_MARK), newline="").readlines()
    marked = [line for line in lines if line.lstrip('" ').startswith(CSV_MARK)]
    if not marked:
        raise ValueError(f'it lacks the line that starts with "{CSV_MARK}", as a plain table does')
    lines = [line for line in lines if line not in marked]
    start = next((at for at, line in enumerate(lines) if _is_header(line)), len(lines))
    titles, table = [line for line in lines[:start] if line.strip(PADDING)], lines[start:]
    if not table and not all(map(_is_remark, titles)):
        raise ValueError("it lacks the header of its columns")
    separator = max(SEPARATORS, key=(table or marked)[0].count)
    head = _joined_head([_head_of(line, separator) for line in marked])
    points, remarks = _read_table(table, separator)
    return head | {"points": points}, [_as_remark(line) for line in titles + remarks]


def _joined_head(heads: list[Any]) -> Any:
    """Files of one experiment may have been joined end to end, each with its own first line."""
    first, *others = heads
    for other in others:
        if other["experiment"] != first["experiment"]:
            raise ValueError("it describes more than one experiment")
        for key in other.keys() & {"thresholds", "superseded"}:
            known = first.setdefault(key, [])
            known += [each for each in other[key] if each not in known]
    return first


@functools.lru_cache(maxsize=256)
def _name_of(heading: str) -> str:
    """Our name for a column whose heading a user has tidied, as "EBN0 dB"."""
    return re.sub(r"\W+", "_", heading.strip('" \t\r\n').lower())


def _is_header(line: str) -> bool:
    """A title may mention one or two of the columns, but hardly three."""
    return len(KEY_COLUMNS.intersection(map(_name_of, re.split(f"[{SEPARATORS}]", line)))) >= 3


def _is_remark(line: str) -> bool:
    return line.lstrip('" ').startswith("#")


def _as_remark(line: str) -> str:
    text = " ".join(line.strip(PADDING).splitlines())
    return text if text.startswith("#") else f"# {text}"


def _read_table(lines: list[str], separator: str) -> tuple[Rows, list[str]]:
    """The rows, by their headings, and the remarks between them."""
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    headings = [each.strip() for each in next(records, [])]
    rows, remarks = [], []
    for cells in records:
        filled = [each for each in cells if each.strip()]
        # A user's own first column may hold a cell such as "#1".
        if _is_remark("".join(cells[:1])) and _name_of(headings[0]) in KEY_COLUMNS:
            remarks.append(separator.join(cells))
        elif len(filled) == 1 and not filled[0].strip()[0].isdigit():
            remarks.append(filled[0])
        elif _is_header(separator.join(cells)):
            headings = [each.strip() for each in cells]
        elif filled:
            rows.append(_row_of(headings, cells))
    return rows, remarks


def _row_of(headings: list[str], cells: list[str]) -> dict[str, Any]:
    """A column with no heading, or with that of another, is named by its number."""
    row: dict[str, Any] = {}
    for number, (heading, cell) in enumerate(itertools.zip_longest(headings, cells), 1):
        if heading and heading not in row:
            row[heading] = cell
        elif cell:
            row[f"{heading or 'column'} ({number})"] = cell
    return row


def split_row(row: dict[str, Any], names: Collection[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The cells of the columns with these names, by name, and the other cells, by heading."""
    ours, others = {}, {}
    for heading, cell in row.items():
        name = _name_of(heading)
        if name in names and name not in ours and (heading == name or name not in row):
            ours[name] = cell
        else:
            others[heading] = cell
    return ours, others


def _head_of(line: str, separator: str) -> Any:
    """A spreadsheet cuts this line into cells at its commas, quotes them, and pads the row."""
    bare = line.strip().rstrip(f"{SEPARATORS} ")
    cells = next(csv.reader([bare], delimiter=separator))
    joined = ",".join(cells).rstrip(", ")
    for text in (bare, joined):
        try:
            return json.loads(text.strip().removeprefix(CSV_MARK))
        except ValueError:
            pass
    raise ValueError("its first line, which describes the experiment, is damaged")


def number_of(row: dict[str, Any], name: str) -> float:
    """Also as a spreadsheet writes it: with a decimal comma, an exponent or a true minus sign."""
    if row.get(name) is None:
        raise ValueError(f"a point lacks its {name}")
    text = str(row[name]).strip().replace("\N{MINUS SIGN}", "-")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"a point's {name} is {text[:40]!r}, which is no number") from None


def count_of(row: dict[str, Any], name: str) -> int:
    text = str(row.get(name)).strip()
    # Digits in groups of three, perhaps with decimal places after the other mark.
    if grouped := re.fullmatch(r"([1-9]\d{0,2}([,. '\xa0\u202f])\d{3}(?:\2\d{3})*)([,.]0+)?", text):
        if re.fullmatch(r"\d+[,.]000", text):
            raise ValueError(f"a point's {name} is {text!r}, which may or may not be thousands")
        return int(re.sub(r"\D", "", grouped[1]))
    count = number_of(row, name)
    if count < 0 or not count.is_integer():
        raise ValueError(f"a point's {name} is {text!r}, which is no count")
    return int(count)
