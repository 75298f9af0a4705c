"""Damaged and made-up task tables. To run many: python -m tests.tables.fuzz FIRST_SEED SECONDS"""

import csv
import io
import random
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from datetime import date, datetime
from functools import cache
from pathlib import Path

import openpyxl

import evosched
from evosched.formats import write
from evosched.formats.tables._words import _languages
from tests.tables.helpers import FILES, saved, workbook

HEADINGS = [words.split(", ")[0] for words in _languages()["English"]["headings"].values()]
HEADINGS += [*_languages()["English"]["headings"], "uses", "modes", "week", "late", "Notes", "Duration (h)", "Crew", ""]
CELLS = "|1|2|3|0|-1|0.5|1,5|1.1|1.2|100%|40%|1e9|99999999999999999999999|²|٣|nan|inf|4h|2 edays|1 wk|P1D|1SS+2|2FF-50%"
CELLS += (
    "|1,2|1 FS 2|3 max 1|SS|yes|no|Done|In progress|Cancelled|high|P1|Ann|Ann[50%]|Ann;Ben|all|Sand[3 t]|2 x Ann|1:50.0"
)
CELLS += (
    "|{a: 2}|[1]|[{task: 1}]|[[1]]|{a: [1]}|{}|[]|2027-03-01|2027-03-06|2027-03-15 13:00|1999-01-01|15/03/2027|3/15/27"
)
CELLS += (
    "|1/3 - 15/3|01-Mar-27 A|46447|Must Finish On|Start On or Before|As Late As Possible|Level of Effort|#Title|  in"
)
CELLS += '|Total|weeks|Mon-Sun|7 day|2..5|2..5: 1|$1,200|after 1|"|=A1|-|?|a:b|(|\u3000'
CELLS = CELLS.split("|")
OPTIONS = [
    {},
    {"now": "2027-03-10"},
    {"now": 3},
    {"day_first": True},
    {"ignore_resources": True},
    {"capacities": {"Crew": 4}},
]


@cache
def _books():
    """The sheets of each case, and of a workbook of each problem."""
    texts = [path.read_text(encoding="utf-8") for path in sorted((FILES.parent / "cases").glob("*.csv"))]
    books = [{"tasks": list(csv.reader(io.StringIO(text)))} for text in texts]
    with tempfile.TemporaryDirectory() as folder:
        for source in sorted(FILES.glob("all-keys-*.yaml")):
            write(evosched.read(source), Path(folder, "a.xlsx"))
            sheets = {
                sheet.title: list(map(list, sheet.values)) for sheet in openpyxl.load_workbook(Path(folder, "a.xlsx"))
            }
            books += [sheets, sheets | {"settings": sheets["settings"][2:]}]  # the second is not marked as our own
    return books


def _damage(rng, rows):
    row, other = rng.choice(rows), rng.choice(rows)
    at, step = rng.randrange(len(row) or 1), rng.randrange(8)
    if step < 3:
        some = rng.sample(CELLS, 2)
        near = CELLS.index(some[0])
        width = len(rows[0])
        for one in rows:
            one[width:] = [rng.choice(HEADINGS if one is rows[0] else ["", some[1], *CELLS[near : near + 4]])]
    elif step < 6:
        row[at : at + 1] = [rng.choice(HEADINGS if row is rows[0] else CELLS)]
    elif step == 6:
        rows.insert(rng.randrange(len(rows) + 1), rng.choice([list(other), [rng.choice(CELLS)], []]))
    elif row and isinstance(row[at], str):
        cut = rng.randint(0, len(row[at]))
        row[at] = row[at][:cut] + rng.choice(CELLS) + row[at][cut + 1 :]


def attempt(seed, folder):
    """The instance, or None if the table is refused as it should be: in one line that names the file."""
    rng = random.Random(seed)
    options = rng.choice(OPTIONS) | rng.choice([{}, {"calendar": {"start": "2027-03-01"}}])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", evosched.experiments.UnusedInput)
        sheets = {name: list(map(list, rows)) for name, rows in rng.choice(_books()).items()}
        for _ in range(rng.randint(1, 4)):
            _damage(rng, rng.choice(list(sheets.values())))
        if len(sheets) > 1 or rng.random() < 0.1:
            rng.choice(sheets["tasks"]).append(rng.choice([None, 1.5, True, date(2027, 3, 2), datetime(2027, 3, 2, 9)]))
            path = workbook(folder / "fuzz.xlsx", **sheets)
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=rng.choice(",;\t")).writerows(sheets["tasks"])
            path = saved(folder / "fuzz.csv", text.getvalue())
        if rng.random() < 0.08:
            data, at = path.read_bytes(), rng.randrange(path.stat().st_size)
            saved(path, data[:at] + rng.randbytes(rng.randint(1, 6)) + data[at + 1 :])
        try:
            return evosched.read(path, **options)
        except evosched.InputError as error:
            message = str(error)
    assert message.startswith(str(path)), message
    assert "\n" not in message, message
    return None


if __name__ == "__main__":
    seed, began, readable, faults = int(sys.argv[1]), time.process_time(), 0, set()
    with tempfile.TemporaryDirectory() as scratch, suppress(KeyboardInterrupt):
        while (before := time.process_time()) < began + float(sys.argv[2]):
            try:
                readable += attempt(seed, Path(scratch)) is not None
            except Exception as fault:
                frames = [
                    one for one in traceback.extract_tb(fault.__traceback__) if "site-packages" not in one.filename
                ]
                if (place := f"{Path(frames[-1].filename).name}:{frames[-1].lineno}") not in faults:
                    faults.add(place)
                    print(seed, place, repr(fault)[:150], flush=True)
            if time.process_time() > before + 2:
                print(seed, "is slow", flush=True)
            seed += 1
    print(f"{seed - int(sys.argv[1])} tables, {readable} read, {len(faults)} faults")
