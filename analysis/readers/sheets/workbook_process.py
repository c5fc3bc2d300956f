"""A script: a workbook on standard input, its sheets pickled on standard output.

The workbook library lays a sheet out as a full rectangle and trusts the sizes in the file. One far cell, or one
damaged byte, can make it abort the process or loop, so it runs in a process of its own with a cap on memory.
"""

import contextlib
import io
import pickle
import sys

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

TOO_MANY_CELLS = 3
LOCKED = 4


def main(max_cells: int, max_memory_bytes: int) -> int:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (max_memory_bytes, max_memory_bytes))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        return LOCKED
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            max_cells -= (last_row + 1) * (last_column + 1)
            if max_cells < 0:
                return TOO_MANY_CELLS
            rows = sheet.to_python(skip_empty_area=False)
            sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows))
    sys.stdout.buffer.write(pickle.dumps(sheets))
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
