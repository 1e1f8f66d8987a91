"""Proof that a problem has no answer."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, TypeAlias


@dataclass(frozen=True, kw_only=True)
class Cut:
    """A set of nodes that must exchange more with the rest than its arcs allow."""

    kind: str
    """`"unbalanced"` if the totals differ or no open arc joins the nodes to the rest, or else `"cut"`."""
    nodes: list[Hashable]
    """The nodes, as the network was given them."""
    side: str
    """Whether they must `"ship"` or `"receive"`."""
    supply: float
    """The sum of their supplies."""
    demand: float
    """The sum of their demands, as a positive number."""
    required: float
    """The net amount that they must ship or receive."""
    capacity: float
    """The capacities of `arcs` and `full_nodes`, less the lower bounds of the arcs that cross the other way."""
    shortfall: float
    """`required - capacity`, which is positive."""
    arcs: list[int]
    """The arcs that cross, numbered from 0."""
    full_nodes: list[Hashable] = field(default_factory=list)
    """The nodes whose own capacity is part of the cut, such as depots that are too small."""
    forced_nodes: list[Hashable] = field(default_factory=list)
    """The nodes whose least throughput counts as such a lower bound."""
    is_total: bool = False
    """Whether total supply and total demand differ by the shortfall, so that no node or arc is to blame."""
    fits_reversed: bool = False
    """Whether a flow would exist if every supply were a demand, and every demand a supply."""


@dataclass(frozen=True, kw_only=True)
class UnmetLimit:
    """A limit on an objective that no flow meets."""

    objective: str
    """The objective's name."""
    limit: float
    """The limit asked for."""
    best: float
    """The best value that the objective can reach."""
    together_with: list[str] = field(default_factory=list)
    """The objectives whose own limits were kept while finding `best`."""


@dataclass(frozen=True, kw_only=True)
class Overload:
    """Bounds that several products cannot keep together."""

    share: float
    """The largest share of all trips, supplies and demands that fits."""
    arcs: list[int]
    """The arcs whose bounds hold it back, most telling first, numbered from 0."""
    lengths: list[float]
    """Their lengths in the proof: under them, the demand's shortest routes are longer than the bounds allow."""
    nodes: list[Hashable]
    """The nodes whose capacity, supply or demand holds it back."""
    products: list[str]
    """The products whose own capacities or amounts those are."""


@dataclass(frozen=True, kw_only=True)
class Unreachable:
    """A demand that no route leads to."""

    product: str | None
    """The product's name, if it has one."""
    origin: Hashable | None
    """The trips' origin. `None` for a product with supplies."""
    destination: Hashable
    """The node that is not reached."""
    amount: float
    """Its demand."""


@dataclass(frozen=True, kw_only=True)
class UnbalancedProduct:
    """A product whose total supply cannot match its total demand."""

    product: str
    """Its name."""
    supply: float
    """Its supply, as near to the demand as it can be."""
    demand: float
    """Its demand, likewise."""


@dataclass(frozen=True, kw_only=True)
class Indivisible:
    """What only a flow that is not whole can meet."""

    limits: list[str]
    """The objectives whose limits a split flow meets, and no whole one."""
    range: str | None
    """Or else the arc or node whose range holds no whole number, in words."""


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """A cycle of arcs without capacities, around which an objective improves for ever."""

    objective: str
    """The objective's name."""
    nodes: list[Hashable]
    """The nodes in the order of travel. The last leads back to the first."""
    arcs: list[int]
    """The arc leaving each of those nodes, numbered from 0."""
    cost: float
    """What one unit around the cycle adds to the objective."""
    offset_by: tuple[dict[str, Any], ...] = ()
    """The cycles that keep it within the limits, each with `nodes`, `arcs` and its `amount` for a unit of this one."""
    is_path: bool = False
    """Whether it is a path in place of a cycle, from a supply without a limit to a demand without one."""


Evidence: TypeAlias = Cut | UnmetLimit | Overload | Unreachable | UnbalancedProduct | Indivisible | Cycle

KINDS: dict[str, type[Evidence]] = {
    "unbalanced": Cut,
    "cut": Cut,
    "limit": UnmetLimit,
    "overload": Overload,
    "unreachable": Unreachable,
    "product": UnbalancedProduct,
    "indivisible": Indivisible,
}
