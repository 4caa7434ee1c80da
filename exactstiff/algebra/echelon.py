"""Exact rank, by Gauss-Jordan elimination on sparse rows."""

from collections.abc import Callable, Iterable

from exactstiff.algebra.field import Field
from exactstiff.algebra.values import ONE, ZERO, Number

Row = dict[int, Number]


class Echelon:
    """Rows in reduced echelon form, added one at a time. `rows` maps each pivot column to its row."""

    def __init__(self, field: Field, rows: Iterable[Row] = (), priority: Callable[[int], int] = int) -> None:
        """Of the columns that a new row could pivot on, the one with the highest `priority` is taken."""
        self._field = field
        self._priority = priority
        self.rows: dict[int, Row] = {}
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> int | None:
        """The row's pivot column, or None if it depends on the rows already here."""
        row = {column: value for column, value in row.items() if not self._field.is_zero(value)}
        for column in [column for column in row if column in self.rows]:
            self._subtract(row, column, self.rows[column])
        if not row:
            return None
        pivot = max(row, key=self._priority)
        scale = ONE / row[pivot]
        row = {column: ONE if column == pivot else value * scale for column, value in row.items()}
        for other in self.rows.values():
            if pivot in other:
                self._subtract(other, pivot, row)
        self.rows[pivot] = row
        return pivot

    def null_space(self, columns: Iterable[int]) -> dict[int, Row]:
        """For each column that is no pivot, the null vector that is 1 there and 0 at the other such columns."""
        return {
            free: {free: ONE} | {pivot: -row[free] for pivot, row in self.rows.items() if free in row}
            for free in columns
            if free not in self.rows
        }

    def _subtract(self, row: Row, pivot: int, pivot_row: Row) -> None:
        multiple = row.pop(pivot)
        for column, value in pivot_row.items():
            if column != pivot:
                row[column] = row.get(column, ZERO) - multiple * value
                if self._field.is_zero(row[column]):
                    del row[column]
