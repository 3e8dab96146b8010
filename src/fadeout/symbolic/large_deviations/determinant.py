"""The determinant of a matrix of rational functions, within the time budget."""

import sympy as sp

from ..rational import Field, Quotient


def determinant(matrix: sp.Matrix) -> sp.Expr:
    """In irreducible factors, by Gaussian elimination with the shortest pivot."""
    field = Field(matrix)
    rows = [[field.quotient(entry) for entry in row] for row in matrix.tolist()]
    product = Quotient(field.one, field.one)
    while rows:
        sizes = [(len(row[0].top), index) for index, row in enumerate(rows) if row[0].top != 0]
        if not sizes:
            return sp.S.Zero
        index = min(sizes)[1]
        pivot, *rest = rows.pop(index)
        product = product.by(Quotient((-1) ** index * pivot.top, pivot.bottom))
        scale = Quotient(-pivot.bottom, pivot.top)
        ratios = [entry.by(scale) for entry in rest]
        rows = [[a.plus(first.by(b)) for a, b in zip(others, ratios)] for first, *others in rows]
    return field.factored(product)
