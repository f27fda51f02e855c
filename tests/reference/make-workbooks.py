"""Writes the workbooks in files/ with XlsxWriter, openpyxl and xlwt. Run it in this folder."""
import datetime

import openpyxl
import xlsxwriter
import xlwt

HEADER = ["Obligor", "Sector", "EAD", "LGD (%)", "PD (%)"]

# The names of bank-pd.csv. The LGD is a bare percentage, and the PD a fraction that is formatted as one.
LOANS = [["A", "Retail", 500000.5, 40, 0.1], ["B", "Energy", 250000, 80, 0.02]]
TOTAL = 750000.5
CONTAGION = [["From", "To", "Jump"], ["A", "B", 0.25]]


def fill(add_sheet, percent, write_total):
    cover = add_sheet("Cover")
    cover.write(0, 0, "Loan book")
    loans = add_sheet("Loans")
    loans.write(0, 1, "Fourth quarter")
    for column, name in enumerate(HEADER):
        loans.write(2, column + 1, name)
    for row, loan in enumerate(LOANS):
        for column, value in enumerate(loan):
            loans.write(row + 3, column + 1, value, *([percent] if column == 4 else []))
    loans.write(5, 1, "Total")
    write_total(loans)
    links = add_sheet("Contagion")
    for row, cells in enumerate(CONTAGION):
        for column, value in enumerate(cells):
            links.write(row, column, value)


with xlsxwriter.Workbook("files/bank-pd.xlsx") as book:
    fill(book.add_worksheet, book.add_format({"num_format": "0.0%"}), lambda sheet: sheet.write_formula(5, 3, "=SUM(D4:D5)", None, TOTAL))

old = xlwt.Workbook()
fill(old.add_sheet, xlwt.easyxf(num_format_str="0.0%"), lambda sheet: sheet.write(5, 3, TOTAL))
old.save("files/bank-pd.xls")

# A sheet for each thing that a spreadsheet shows and a plain reader of values would miss.
book = openpyxl.Workbook()
book.remove(book.active)
for title, third in [("Error", "#DIV/0!"), ("Formula", "=B2*2"), ("Merged", None), ("Hidden", 2), ("Date", datetime.date(2026, 3, 1)), ("Text", "2,5")]:
    sheet = book.create_sheet(title)
    for cells in [["Name", "X"], ["A", 1], ["B", third], ["C", 4]]:
        sheet.append(cells)
book["Merged"].merge_cells("B2:B3")
book["Hidden"].row_dimensions[3].hidden = True
book.save("files/faults.xlsx")
