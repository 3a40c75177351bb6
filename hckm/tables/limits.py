"""The largest inputs that are read. Each is checked before the work that it guards."""

from .table import TableError

MAX_FILE_BYTES = 2 * 2**30
MAX_WORKBOOK_BYTES = 512 * 2**20
MAX_PARSED_BYTES = 256 * 2**20
MAX_CELLS = 250_000_000
MAX_WORKBOOK_CELLS = 20_000_000
MAX_COLUMNS = 16_384
MAX_LINE_BYTES = 16 * 2**20


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TableError(
            f"The file is larger than the limit of {MAX_FILE_BYTES / 2**30:g} GiB ({size:,} bytes or more). "
            "Split it, or load it yourself and call hckm.solve."
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise TableError(
            f"The table has more than the limit of {MAX_CELLS:,} cells. "
            "Split it, or load it yourself and call hckm.solve."
        )


def check_shape(n_rows: int, n_columns: int, max_cells: int = MAX_CELLS) -> None:
    if n_columns > MAX_COLUMNS:
        raise TableError(
            f"The table has {n_columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Each point must be one row."
        )
    if n_rows * n_columns > max_cells:
        raise TableError(
            f"The table has {n_rows:,} rows of {n_columns:,} columns, and the limit for this format is "
            f"{max_cells:,} cells. Split it, or load it yourself and call hckm.solve."
        )
