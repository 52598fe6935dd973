"""Writes the binary samples with other libraries: pip install pandas pyarrow openpyxl xlwt xlsxwriter odfpy."""

from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

here = Path(__file__).parent

columns = {
    "date": [date(2024, 1, day) for day in (1, 2, 3)],
    "home": pa.array(["Zoé", "Cy", "Bo"]).dictionary_encode(),
    "away": ["Bo", "Zoé", "Cy"],
    "home_score": pa.array([3, None, 0], pa.int16()),
    "away_score": pa.array([1, None, 2], pa.float32()),
    "neutral": [True, False, None],
    "tags": [["a"], [], None],
    "big": pa.array([2**64 - 1, 7, 8], pa.uint64()),
    "small": [1, 2, 3],
    "decimal": [Decimal("1.25"), Decimal("-0.50"), Decimal("0.00")],
}
pq.write_table(pa.table(columns), here / "games.parquet", row_group_size=2, store_schema=False)

types = {
    "decimal_id": pa.array([Decimal(2726956381513270001), Decimal(2726956381513270002)], pa.decimal128(38, 9)),
    "binary_id": pa.array([b"\x00\xff", b"\x00\xfe"], pa.binary(2)),
    "b": ["x", "y"],
    "half": np.array([1.5, -0.25], np.float16),
    "wide": pa.array([Decimal("0.1"), Decimal("-2.75")], pa.decimal256(70, 50)),
    "won": [True, False],
}
pq.write_table(pa.table(types), here / "types.parquet", store_schema=False)
game = pa.table({"a": ["Ash"], "b": ["Birch"], "margin": [1234.5]})
plain = {"compression": "none", "write_statistics": False, "store_schema": False}
pq.write_table(game, here / "checksums.parquet", write_page_checksum=True, **plain)
pq.write_table(game.slice(0, 0), here / "empty.parquet", **plain)
sorted_ids = np.arange(1_000_000) // 100_000
pq.write_table(
    pa.table({"winner": sorted_ids, "loser": sorted_ids + 1}), here / "repetitive.parquet", max_rows_per_page=10**6
)
frame = pd.DataFrame([("Ash", "Birch", 2), ("Birch", "Cedar", -1)], index=["x", "y"])
frame.to_parquet(here / "numbered.parquet")
pd.crosstab(pd.Series(list("AABC"), name="winner"), pd.Series(list("BBCA"))).to_parquet(here / "cross.parquet")
frame.columns = ["p", "q", "gap"]
frame.insert(0, "judge", [{"name": "Jo", "age": 30}] * 2)
frame.to_parquet(here / "struct.parquet")

book = openpyxl.Workbook()
book.active.title = "Notes"
book.active.append(["Exported in 2024"])
games = book.create_sheet("Games")
for row in (
    ["Season 2024"],
    [],
    [None, "Date", "Team 1", "Team 2", "Margin"],
    [None, date(2024, 1, 1), "Zoé", 7, 1.234],
    [None, date(2024, 1, 2), 7, '#1, "Cy"', -2],
):
    games.append(row)
faulty = book.create_sheet("Faulty")
for row in (["a", "b", "margin"], ["A\nB", "C", 1], ["A", "B", "#DIV/0!"]):
    faulty.append(row)
book.save(here / "games.xlsx")

old = xlwt.Workbook()
sheet = old.add_sheet("Games")
for line, row in enumerate((["a", "b", "margin"], ["Zoé", 7, 1.234]), start=1):
    for column, value in enumerate(row, start=1):
        sheet.write(line, column, value)
old.save(here / "games.xls")
sheet.write(65_535, 255, "stray")
old.save(here / "far_corner.xls")

constant = pa.repeat(1, 20_000_000)
pq.write_table(
    pa.table({"winner": constant, "loser": constant}),
    here / "bomb.parquet",
    row_group_size=len(constant),
    compression="zstd",
    max_rows_per_page=len(constant),
)

quirks = xlsxwriter.Workbook(here / "quirks.xlsx", {"default_date_format": "yyyy-mm-dd"})
header = ["a", "b", "margin"]
for name, rows in {
    "Errors": [[*header, "unused"], ["A", "B", 1, "#REF!"], ["A", None, 1], ["A", "B"]],
    "Formulas": [header, ["A", "B", "=3-1"]],
    "Calculated": [header, ["A", "B"], ["B", "C"]],
    "Ids": [header, [2726956381513270001, 7, 1]],
    "Scores": [["a", "b", "score"], ["A", "B", "0-0"], ["A", "B", date(2024, 1, 3)]],
    "Dates": [header, [None, date(2024, 1, 31), 1], [date(1900, 2, 1), datetime(2024, 1, 31, 18, 30), 2]],
    "Merged": [header, [None, "B", 1], [None, "C", 2], [None, "D", 3]],
    "Cross": [[], [None, None, "A", "B"], [None, "A", None, 3], [None, "B", 1]],
}.items():
    page = quirks.add_worksheet(name)
    for line, row in enumerate(rows):
        page.write_row(line, 0, row)
pages = quirks.get_worksheet_by_name
pages("Errors").write_formula("B3", "=NA()", value="#N/A")
pages("Errors").write_formula("C4", "=#REF!", value="#REF!")
pages("Calculated").write_formula("C2", "=1-1", value=0)
pages("Calculated").write_formula("C3", "=3-1", value=2)
pages("Dates").write_number("A2", (date(1872, 11, 30) - date(1899, 12, 30)).days, quirks.default_date_format)
pages("Merged").merge_range("A2:A4", "A")
pages("Merged").set_row(2, options={"hidden": True})
quirks.close()


def open_document(name, rows):
    """Each row is its cells and the times that it is repeated."""
    document, table = OpenDocumentSpreadsheet(), Table(name="Games")
    for cells, repeats in rows:
        row = TableRow(numberrowsrepeated=repeats)
        for cell in cells:
            row.addElement(cell)
        table.addElement(row)
    document.spreadsheet.addElement(table)
    document.save(here / name)


def text(value, **attributes):
    cell = TableCell(valuetype="string", **attributes)
    cell.addElement(P(text=value))
    return cell


def number(value):
    return TableCell(valuetype="float", value=value)


def day(value):
    return TableCell(valuetype="date", datevalue=value)


open_document(
    "games.ods",
    [
        ([text(name) for name in ("date", *header)], 1),
        ([day("1872-11-30"), text("Zoé", numberrowsspanned=2), number(7), number(1.234)], 1),
        ([day("2024-01-02T18:00:00"), CoveredTableCell(), text("Bo"), number(-2)], 1),
        ([day("2024-01-03"), text("Bo"), number(7), number(3)], 2),
        ([TableCell(numbercolumnsrepeated=16_384)], 1_048_000),
    ],
)
open_document("repeated.ods", [([text("x", numbercolumnsrepeated=90)], 1_000_000)])
