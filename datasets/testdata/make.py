"""Writes the Excel samples. Run in this folder, with openpyxl installed."""
from datetime import date, datetime

import openpyxl

trial = {
    "time": [5.7, 10, None, 300.25],
    "status": [1, 0, 1, None],
    "arm": ["placebo", "drug é", None, "placebo"],
    "site": ["Zürich", "Oslo", "", "Oslo"],
    "seen": [date(2021, 3, 4), date(1959, 12, 31), None, date(2000, 2, 29)],
    "stamp": [datetime(2021, 3, 4, 6), None, datetime(1970, 1, 1), datetime(1999, 12, 31, 23, 59, 59)],
    "id": [1, 2, 3, 4],
}


def workbook(name, *titles, epoch=openpyxl.utils.datetime.WINDOWS_EPOCH):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.title = "About"
    book.active.append(["A made-up trial"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in [["The trial, in full"], [], list(trial), *zip(*trial.values())]:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = "0"
        for cell in sheet["E"]:
            cell.number_format = "dd/mm/yy"
    book.save(name)


workbook("trial.xlsx", "Trial")
workbook("trial-1904.xlsx", "Trial", epoch=openpyxl.utils.datetime.MAC_EPOCH)
workbook("two-sheets.xlsx", "First", "Second")
