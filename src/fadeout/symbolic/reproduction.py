"""The basic reproduction number, from the next-generation matrix."""

import sympy as sp

from ..model.limit import Point, System
from ..runtime.errors import ModelError
from .budget import NoClosedForm, spend
from .equilibria import Solution, solve_polynomials
from .linear import CONSTANT, Singular, solve_linear
from .nodes import largest
from .rational import Field, factorised, is_zero, simplified


def disease_free_candidates(system: System) -> list[Solution]:
    """The equilibria of the compartments that remain when infection is absent."""
    empty = dict.fromkeys(system.model.infected, sp.S.Zero)
    healthy = [variable for variable in system.variables if variable not in empty]
    drift = system.drift.xreplace(empty)
    zeros = vanishing_powers(system, drift)
    return [
        Solution({**solution.point, **empty}, solution.discriminant)
        for solution in solve_polynomials(list(drift.xreplace(zeros)), healthy)
    ]


def vanishing_powers(system: System, quantity: sp.Basic) -> dict[sp.Expr, sp.Expr]:
    """SymPy leaves 0^alpha open, since it does not know the sign of alpha."""
    powers = (power for power in quantity.atoms(sp.Pow) if power.base == 0)
    return {p: sp.S.Zero for p in powers if p.xreplace(system.model.parameters) == 0}


def slopes_per_case(system: System, disease_free: Point) -> sp.Matrix:
    """The rate of each transition for a lone case, with a column for each kind of case."""
    slopes = system.rates_per_case.xreplace(disease_free)
    if slopes.has(sp.nan, sp.zoo):
        raise ModelError("R0 is not defined: a rate has no slope at the disease-free state.")
    return slopes.xreplace(vanishing_powers(system, slopes))


def wholly_susceptible(system: System, family: Solution) -> Point:
    """The member of a family of disease-free states in which nobody is immune."""
    model = system.model
    open_ones = [v for v in system.variables if family.point[v] == v]
    infections = model.infections
    susceptible = [v for v in open_ones if any(t.change(v) < 0 for t in infections)]
    point = {v: sp.S.Zero for v in open_ones if v not in susceptible}
    known = {**family.explicit(), **dict.fromkeys(model.reduction.accumulating, sp.S.Zero)}
    totals = [total.xreplace(system.determined) for total in system.totals]
    immune = [e for c, e in system.determined.items() if all(t.change(c) >= 0 for t in infections)]
    equations = [simplified(e.xreplace(known).xreplace(point)) for e in (*totals, *immune)]
    equations = [equation for equation in equations if equation.has(*susceptible)]
    is_alone = len(susceptible) == 1 and len(immune) == len(system.determined)
    if is_alone and not equations and model.size is not None:
        equations = [susceptible[0] - model.size / system.size]
    solutions = solve_polynomials(equations, susceptible)
    if len(solutions) != 1 or not solutions[0].is_isolated():
        raise ModelError(
            f"R0 is not defined: nothing fixes {', '.join(map(str, susceptible))} before the "
            "infection arrives. Give their sums under totals."
        )
    point |= solutions[0].point
    return {variable: value.xreplace(point) for variable, value in family.explicit().items()}


def infection_and_loss(system: System, disease_free: Point) -> tuple[sp.Matrix, sp.Matrix]:
    """F and V: the linearised flows into the infected compartments by new infection, and out."""
    infected = system.infected
    jumps = system.jumps.extract(infected, list(range(system.jumps.cols)))
    is_new = [t in system.model.infections for t in system.model.transitions]
    new = sp.Matrix(*jumps.shape, lambda i, j: max(jumps[i, j], 0) if is_new[j] else 0)
    slopes = slopes_per_case(system, disease_free)
    return simplified(new * slopes), simplified(sp.Matrix((new - jumps) * slopes))


def grows_without_infections(system: System) -> bool:
    """Whether a transition that `infections` leaves out adds cases, so that V may be unstable."""
    model = system.model
    others = (t for t in model.transitions if t not in model.infections)
    return any(sum(map(t.change, model.infected)) > 0 for t in others)


def next_generation_matrix(system: System, disease_free: Point) -> sp.Matrix:
    """F times the inverse of V."""
    infection, loss = infection_and_loss(system, disease_free)
    size = loss.rows
    try:
        rows = [
            solve_linear(
                [{CONSTANT: -infection[i, j], **dict(enumerate(loss[:, j]))} for j in range(size)]
            )
            for i in range(size)
        ]
    except Singular:
        raise ModelError("R0 is not defined: some infected individuals never leave.") from None
    return sp.Matrix(rows)


def spectral_radius(matrix: sp.Matrix) -> sp.Expr:
    """The largest eigenvalue of a matrix with no negative entry."""
    if is_zero(matrix * matrix - matrix.trace() * matrix) and not is_zero(matrix.trace()):
        return sp.Add(*matrix.diagonal())  # rank one, as with separable mixing
    eigenvalue = sp.Symbol("_eigenvalue")
    polynomial = characteristic_polynomial(matrix, eigenvalue)
    field = Field([polynomial])
    roots = []
    for factor, _ in factorised(field.quotient(polynomial).top)[1]:
        coefficients = sp.Poly(field.polynomial(factor), eigenvalue).all_coeffs()
        degree, monic = len(coefficients) - 1, [c / coefficients[0] for c in coefficients]
        if degree and not any(monic[1:-1]):
            roots.append(sp.root(simplified(-monic[-1]), degree))
        elif degree == 2:
            half = simplified(-monic[1] / 2)
            roots.append(half + sp.sqrt(simplified(half**2 - monic[2])))
        elif degree:
            raise NoClosedForm("the eigenvalue solves an equation of degree above 2")
    roots = [root for root in roots if root != 0] or [sp.S.Zero]
    if len(roots) > 1 and not all(root.is_rational_function() for root in roots):
        raise NoClosedForm("several irrational eigenvalues compete")
    return roots[0] if len(roots) == 1 else largest(*roots)


def reproduction_number(system: System, disease_free: Point | None = None) -> sp.Expr:
    """R0 at `disease_free`; by default, at the model's only disease-free equilibrium."""
    if disease_free is None:
        candidates = disease_free_candidates(system)
        if len(candidates) != 1 or not candidates[0].is_isolated():
            raise ModelError("The model has no single disease-free equilibrium; name the state.")
        disease_free = candidates[0].explicit()
    return simplified(spectral_radius(next_generation_matrix(system, disease_free)))


def characteristic_polynomial(matrix: sp.Matrix, variable: sp.Symbol) -> sp.Expr:
    """By the Faddeev-LeVerrier recurrence, which needs only products and traces."""
    size = matrix.rows
    polynomial, running = variable**size, sp.eye(size)
    for step in range(1, size + 1):
        running = simplified(_product(matrix, running))
        coefficient = simplified(-running.trace() / step)
        polynomial += coefficient * variable ** (size - step)
        running += coefficient * sp.eye(size)
    return polynomial


def _product(a: sp.Matrix, b: sp.Matrix) -> sp.Matrix:
    """Entry by entry, since SymPy's own product can run far past the time budget."""

    def entry(i: int, j: int) -> sp.Expr:
        pairs = [(a[i, k], b[k, j]) for k in range(a.cols) if a[i, k] != 0]
        spend(len(pairs))
        return sp.Add(*(x * y for x, y in pairs if y != 0))

    return sp.Matrix(a.rows, b.cols, entry)
