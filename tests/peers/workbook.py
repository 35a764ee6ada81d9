"""Reads or writes a workbook with openpyxl: `workbook.py read|write FILE`."""

import datetime
import json
import sys

import openpyxl


def read(path: str) -> object:
    return [
        {
            "name": sheet.title,
            "frozen": sheet.freeze_panes,
            "rows": [[cell.value for cell in row] for row in sheet.rows],
            "types": ["".join(cell.data_type for cell in row) for row in sheet.rows],
        }
        for sheet in openpyxl.load_workbook(path).worksheets
    ]


def write(path: str) -> object:
    book = openpyxl.Workbook()
    book.worksheets[0].append(["Issued for", "tender"])
    sheet = book.create_sheet("Piles")
    sheet.append([None, "Pile schedule"])
    sheet.merge_cells("B1:E1")
    sheet.append([])
    sheet.append([None, "Mark", "X (mm)", "Y (mm)", "Cover", "Cast", "Waste [%]", "Note"])
    sheet.append([None, 101, 1500, "2000,5", "6 in", datetime.date(2024, 2, 29), 0.05, "<é> & b"])
    sheet["G4"].number_format = "0%"
    sheet.append([])
    sheet.append([None, "P2", 0, -250, "#N/A", datetime.date(1999, 12, 31), 5, "=1+1"])
    book.save(path)
    return book.sheetnames


if __name__ == "__main__":
    print(json.dumps({"read": read, "write": write}[sys.argv[1]](sys.argv[2])))
