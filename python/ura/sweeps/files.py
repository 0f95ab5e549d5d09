# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of sweep results: JSON, or CSV whose first line holds all but the points."""

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import Any

from ..support.text_files import decode_text

CSV_MARK = "# gr-ura sweep "
SEPARATORS = ",;\t"

Rows = list[dict[str, Any]]


def is_csv(path: str | Path) -> bool:
    if (suffix := Path(path).suffix.lower()) not in (".csv", ".json"):
        raise ValueError(f"results are saved as .csv or .json, not as {path}")
    return suffix == ".csv"


def write_whole(path: str | Path, text: str) -> None:
    """The file is whole at every moment."""
    draft = Path(f"{path}.part")
    try:
        draft.write_text(text, encoding="utf-8")
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    os.replace(draft, path)


def table_of(rows: Rows) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]) if rows else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def write(path: str | Path, head: dict[str, Any], rows: Rows) -> None:
    if is_csv(path):
        write_whole(path, f"{CSV_MARK}{json.dumps(head)}\n{table_of(rows)}")
    else:
        write_whole(path, json.dumps(head | {"points": rows}, indent=1) + "\n")


def read(path: str | Path) -> Any:
    """The file's head, with its rows as "points". Those of a CSV file are still text."""
    text = decode_text(Path(path).read_bytes())
    if not is_csv(path):
        return json.loads(text)
    lines = [line for line in text.splitlines() if line.strip(f'{SEPARATORS}" ')]
    marked = [line for line in lines if line.lstrip('" ').startswith(CSV_MARK)]
    if not marked:
        raise ValueError(f'it lacks the line that starts with "{CSV_MARK}", as a plain table does')
    table = [line for line in lines if line not in marked]
    start = next((at for at, line in enumerate(table) if "pupe" in line.lower()), None)
    if start is None and table:
        raise ValueError("it lacks the header of its columns")
    table = table[start:]
    separator = max(SEPARATORS, key=(table or marked)[0].count)
    points = [
        {re.sub(r"\W+", "_", str(name).strip().lower()): cell for name, cell in row.items()}
        for row in csv.DictReader(table, delimiter=separator, skipinitialspace=True)
    ]
    return _head_of(marked[0], separator) | {"points": points}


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
