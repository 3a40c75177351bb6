"""The denominators that the runs on one instance share. They depend on which records there are, never on
their order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ..references.ratio import Bracket
from .schema import Record, digest

_ROUNDING = 1e-6  # A cost that comes with an instance may have as few as seven digits.
_NEAR = 0.01


def instance_id(record: Record) -> str | None:
    """The same for runs with the same data, k and limits, however these were written."""
    if record["data"] is None or record["k"] is None:
        return None
    k = record["k"]
    lower, upper = (
        limit if isinstance(limit, list) else [limit] for limit in (record["size_min"], record["size_max"])
    )
    if record["total_demand"] is None:
        # No cluster is empty, and none holds more than all the points.
        lower, upper = [max(size, 1) for size in lower], [min(size, record["n"]) for size in upper]
    if len(lower) != len(upper):
        lower, upper = (limits * (k // len(limits)) for limits in (lower, upper))
    return digest(record["data"], k, sorted(zip(map(float, lower), map(float, upper), strict=True)))


class Denominators:
    """What a set of records knows about each optimum: of an instance, without its limits, and in H.

    Attributes:
        doubts: By instance, a warning of a ``known_cost`` without labels that no solution comes near.
    """

    def __init__(self, records: Iterable[Record]) -> None:
        known: dict[Any, list[Bracket]] = defaultdict(list)
        claims: dict[tuple[str, float], Record] = {}
        for record in records:
            if (instance := instance_id(record)) is None:
                continue
            known[instance].append(_of_instance(record))
            if record["known_cost"] is not None and not record["known_cost_verified"]:
                claims[instance, record["known_cost"]] = record
            if record["status"] == "ok":
                # Any partition, within the limits or not, is one of k-means.
                known[_problem(record, "lambda1")].append(Bracket(cost=record["cost"]))
                for factor in _audited(record):
                    known[_problem(record, factor)].append(_of_factor(record, factor)[1])
        self._brackets = {problem: Bracket.tightest(brackets) for problem, brackets in known.items()}
        self._checked = dict(self._brackets)
        self.doubts: dict[str, str] = {}
        for (instance, cost), record in sorted(claims.items(), reverse=True):
            bracket = self._checked[instance]
            refuted = cost < (bracket.bound or 0) * (1 - _ROUNDING)
            if not bracket.exact and not refuted:
                self._brackets[instance] = Bracket.tightest([bracket, Bracket(cost=cost)])
            if refuted or (bracket.cost or 0) > cost * (1 + _NEAR):
                self.doubts[instance] = _doubt(record, bracket, refuted)

    def of(self, record: Record) -> Bracket:
        return self._brackets.get(instance_id(record), Bracket())

    def verified(self, record: Record) -> bool | None:
        """Whether labels that were checked attain the best known cost, if there is one."""
        if (cost := self.of(record).cost) is None:
            return None
        checked = self._checked[instance_id(record)].cost
        return checked is not None and checked <= cost * (1 + _ROUNDING)

    def factors(self, record: Record) -> dict[str, dict[str, Any]]:
        """The measured λ₁ and λ₂ of an audited run, each with its interval."""
        factors = _audited(record) if record["status"] == "ok" else []
        return {
            name: self._brackets[_problem(record, name)].factor(_of_factor(record, name)[0])
            for name in factors
        }

    def rated(self, record: Record) -> Record:
        """The record with its ratio and its measured factors. One of version 1 keeps those that it stored."""
        if record["status"] != "ok" or record["version"] == 1:
            return record
        bracket = self.of(record)
        kind, reference = bracket.reference
        audit = record["audit"] and record["audit"] | {
            name: record["audit"][name] | {key: factor[key] for key in ("measured", "kind")}
            for name, factor in self.factors(record).items()
        }
        ratio = bracket.rate(record["cost"])
        return {**record, "reference": reference, "reference_kind": kind, "ratio": ratio, "audit": audit}


def with_final_ratios(records: Sequence[Record]) -> list[Record]:
    return list(map(Denominators(records).rated, records))


def _doubt(record: Record, checked: Bracket, refuted: bool) -> str:
    claim = f"The known_cost {record['known_cost']:.7g} of {record['instance']} at k = {record['k']}"
    if refuted:
        return f"{claim} is below the proved bound {checked.bound:.7g}, and is not used."
    return (
        f"{claim} is unverified, and no solution comes within {_NEAR:.0%} of it: the best costs "
        f"{checked.cost:.7g}. Ratios to it may be too high."
    )


def _of_instance(record: Record) -> Bracket:
    own = record["cost"] if record["status"] == "ok" and not record["ignores_capacity"] else None
    known = record["known_cost"] if record["known_cost_verified"] else None
    costs = (own, known, record["strong_cost"], record["optimum"])
    cost = min((each for each in costs if each is not None), default=None)
    # A bound that a run has refuted must not become the denominator of the others.
    if record["status"] == "violation":
        return Bracket(cost=record["strong_cost"])
    sought = "gap" in ((record["config"] or {}).get("references") or {})
    reference = Bracket(record["lower_bound"], cost, exact=record["optimum"] is not None, sought=sought)
    if (proved := record["proved_bound"]) is None:
        return reference
    return Bracket.tightest([reference, Bracket(proved, sought=True)])


def _audited(record: Record) -> list[str]:
    return [name for name in ("lambda1", "lambda2") if name in (record["audit"] or {}) and record["costs"]]


def _problem(record: Record, factor: str) -> tuple[Any, ...]:
    """Names the problem whose optimum a factor is measured against."""
    if factor == "lambda1":
        return factor, record["data"], record["k"]
    return (
        factor,
        instance_id(record),
        record["audit"][factor].get("sites") or (record["key"], record["cost"]),
    )


def _of_factor(record: Record, factor: str) -> tuple[float, Bracket]:
    """A factor's numerator, and what this run alone knows of its denominator."""
    stored, cost = record["audit"][factor], record["costs"]["km" if factor == "lambda1" else "h"]
    if "denominator" in stored:
        return cost, Bracket(**stored["denominator"])
    # Version 1 stored only the quotient.
    value = cost / stored["measured"] if stored["measured"] else None
    if value is not None and stored["kind"] == "optimum":
        return cost, Bracket(cost=value, exact=True)
    return cost, Bracket(value, cost if factor == "lambda2" else None)
