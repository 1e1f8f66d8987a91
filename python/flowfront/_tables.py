"""Arc and node DataFrames as arrays. The file readers say which column has which role."""

import json
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._arrays import Amounts, Floats, by_node, floats, node_index
from ._errors import InputError, NetworkError

# Rows that show whether a column holds costs. They are written as text, which is slow.
SAMPLE = 1000
YES, NO = {"yes", "y", "true", "t", "1", "1.0", "x"}, {"no", "n", "false", "f", "0", "0.0", ""}


class Table:
    """A DataFrame whose columns have roles. Named levels of its index count as columns."""

    def __init__(self, frame: pd.DataFrame, title: str, options: Mapping[str, Any]) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"{title} must be a DataFrame, not {type(frame).__name__}")
        if len(frame) == 0:
            raise NetworkError(f"{title}: the table has no rows")
        self.title, self.index = title, frame.index
        levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
        self.frame = frame.reset_index(levels) if levels else frame
        self.headers = [str(header) for header in self.frame.columns.to_flat_index()]
        sample = self.frame.head(SAMPLE).to_csv(index=False, header=self.headers)
        try:
            self.roles = _native.column_roles(sample, title == "nodes", json.dumps(options))
        except InputError as error:
            raise self.fault(error) from None

    def fault(self, error: InputError) -> NetworkError:
        """A fault in the table's text, with its row in place of its line."""
        rows = self.index[error.line - 2 : error.line - 1].tolist() if error.line and error.line > 1 else []
        return NetworkError(f"{self.title}{''.join(f', row {row!r}' for row in rows)}: {error.cause}")

    def having(self, role: str) -> list[int]:
        return [column for name, column in self.roles if name == role]

    def column(self, role: str) -> "pd.Series[Any] | None":
        return next((self.frame.iloc[:, column] for column in self.having(role)), None)

    def refuse(self, wrong: NDArray[np.bool_], cause: str, cells: Any = None) -> None:
        """Fails at the first row that is `wrong`. Its entry of `cells` starts the sentence."""
        if wrong.any():
            row = int(wrong.argmax())
            subject = "" if cells is None else f"{cells.tolist()[row]!r} "
            raise NetworkError(f"{self.title}, row {self.index[row : row + 1].tolist()[0]!r}: {subject}{cause}")

    def numbers(self, column: int, empty: float | None) -> Floats:
        """A column's numbers, with `empty` where there is none, if that is allowed."""
        cells, name = self.frame.iloc[:, column], f"column {self.headers[column]!r}"
        missing = cells.isna().to_numpy()
        values = floats(pd.to_numeric(cells, errors="coerce") if cells.dtype.kind == "O" else cells, name)
        self.refuse(np.isnan(values) & ~missing, f"in {name} is not a number", cells)
        if empty is None:
            self.refuse(missing, f"{name} is empty")
            return values
        return np.where(missing, empty, values) if missing.any() else values

    def optional(self, role: str, empty: float) -> Floats:
        columns = self.having(role)
        return self.numbers(columns[0], empty) if columns else np.full(len(self.frame), empty)

    def as_csv(self, naming: list[int], names: Mapping[Hashable, str]) -> str:
        """The whole table, with the nodes in the columns `naming` as text. Without any, the index names them."""

        def texts(keys: Any) -> list[str]:
            return [names.get(key, "" if pd.isna(key) is True else str(key)) for key in keys.tolist()]

        frame = self.frame.set_axis(self.headers, axis=1)
        for column in naming:
            frame.isetitem(column, np.array(texts(frame.iloc[:, column]), dtype=object))
        return (frame if naming else frame.set_axis(texts(self.index))).to_csv(index=not naming)

    def usage(self) -> str:
        used = ", ".join(f"{self.headers[column]!r} ({role})" for role, column in self.roles)
        taken = {column for _, column in self.roles}
        unused = ", ".join(repr(header) for column, header in enumerate(self.headers) if column not in taken)
        return f"{self.title}: used {used}{f'; ignored {unused}' if unused else ''}."


def needs_reader(table: Table, nodes: Table | None) -> bool:
    """Whether the tables hold more than arrays can say, so that they must be read as files are."""
    tables = [table] if nodes is None else [table, nodes]
    bounds = [cells for role in ("lower", "capacity") if (cells := table.column(role)) is not None]
    is_special = any(each.having(role) for each in tables for role in ("other", "directed", "reverse"))
    return is_special or any(cells.eq(-1).any() for cells in bounds)


def read_as_files(
    table: Table, nodes: Table | None, supply: "Amounts | None", options: Mapping[str, Any]
) -> "tuple[_native.Network, pd.Index[Any], list[str]]":
    """The network, its nodes as the user knows them, and notes."""
    ends = [table.having(role)[0] for role in ("from", "to")]
    known = pd.unique(np.concatenate([table.frame.iloc[:, end].dropna().to_numpy(object) for end in ends]))
    names = {key: str(key) for key in known.tolist()}
    keys = {name: key for key, name in names.items()}
    if len(keys) < len(names):
        raise NetworkError("arcs: two different nodes have the same text")
    amounts = {} if supply is None else {names.get(node, str(node)): float(amount) for node, amount in supply.items()}
    plain = {"supply": amounts, "format": "csv", "delimiter": ",", "decimal": "."}
    node_text = None if nodes is None else nodes.as_csv(nodes.having("node"), names)
    try:
        native, notes = _native.read_tables(table.as_csv(ends, names), node_text, json.dumps({**options, **plain}))
    except InputError as error:
        raise (nodes if nodes is not None and error.file == "nodes" else table).fault(error) from None
    return native, node_index([keys.get(name, name) for name in native.names()]), notes


def arrays_of_tables(
    table: Table, node_table: Table | None, supply: "Amounts | None", two_way: bool
) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `Network.from_arrays`, and notes on the columns used."""
    ends, keys = numbered_ends(table)
    costs = [table.numbers(column, None) for column in table.having("objective")]
    labels = table.column("label")
    by_arc = {
        "costs": np.column_stack(costs),
        "lower": table.optional("lower", 0.0),
        "capacity": table.optional("capacity", np.inf),
    } | ({} if labels is None else {"labels": labels.to_numpy()})

    both = np.full(len(ends), True) if two_way else marked_two_way(table)
    if both.any():
        table.refuse(both & (by_arc["lower"] != 0), "a lower bound needs a direction; give each way a row")
        rows = np.repeat(np.arange(len(ends)), 1 + both)
        is_reverse = np.diff(rows, prepend=-1) == 0
        ends = np.where(is_reverse[:, np.newaxis], ends[rows, ::-1], ends[rows])
        by_arc = {name: values[rows] for name, values in by_arc.items()}

    notes, amounts, positions = [table.usage()], np.zeros(len(keys)), None
    if node_table is not None:
        amounts, positions = supplies_and_positions(node_table, keys)
        notes.append(node_table.usage())
    if supply is not None:
        by_node(amounts, keys, supply)
    names = [table.headers[column] for column in table.having("objective")]
    by_nodes = {"supply": amounts, "nodes": keys, "positions": positions}
    return {"tail": ends[:, 0], "head": ends[:, 1], "objectives": names, **by_arc, **by_nodes}, notes


def numbered_ends(table: Table) -> "tuple[NDArray[np.intp], pd.Index[Any]]":
    """Each row's two nodes, which are numbered in the order that they appear, as in a file."""
    sides = [table.frame.iloc[:, table.having(role)[0]].to_numpy() for role in ("from", "to")]
    if sides[0].dtype != sides[1].dtype:
        sides = [side.astype(object) for side in sides]
    # Nodes are far fewer than ends, so a hash table that starts small and grows stays in the cache.
    numbers, keys = pd.factorize(np.column_stack(sides).ravel(), size_hint=SAMPLE)
    ends = numbers.reshape(-1, 2)
    table.refuse((ends[:, 0] < 0) | (ends[:, 1] < 0), "a node's name is missing")
    return ends, node_index(keys.tolist() if keys.dtype == object else keys)


def marked_two_way(table: Table) -> NDArray[np.bool_]:
    cells = table.column("two-way")
    if cells is None:
        return np.full(len(table.frame), False)
    words = cells.astype("string").fillna("").str.strip().str.lower()
    table.refuse(~words.isin(YES | NO).to_numpy(), "is neither yes nor no", cells)
    return words.isin(YES).to_numpy()


def supplies_and_positions(table: Table, keys: "pd.Index[Any]") -> tuple[Floats, Floats | None]:
    # A table often has both an id and a name, and the arcs may use either.
    choices = {column: node_index(pd.Index(table.frame.iloc[:, column])) for column in table.having("node")}
    table.roles = [role for role in table.roles if role[0] != "node"]
    if not table.roles:
        raise NetworkError(f"nodes: there is no supply, demand, x or y among {table.headers}; name one in `columns`")
    if choices:
        best = max(choices, key=lambda column: choices[column].isin(keys).sum())
        names = choices[best]
        table.roles.insert(0, ("node", best))
    elif isinstance(table.index, pd.RangeIndex) and len(table.roles) < len(table.headers):
        raise NetworkError(f"nodes: there is no node column among {table.headers}; name it in `columns`")
    else:
        names = node_index(table.index)
    net, at = table.optional("supply", 0.0) - table.optional("demand", 0.0), keys.get_indexer(names)
    known = at >= 0
    table.refuse(names.duplicated(), "is repeated; give each node one row", names)
    table.refuse(~known & (net != 0), "has a supply or demand, but no arc touches it", names)
    supply = np.zeros(len(keys))
    supply[at[known]] = net[known]
    if not (table.having("x") and table.having("y")):
        return supply, None
    positions = np.full((len(keys), 2), np.nan)
    positions[at[known]] = np.column_stack([table.optional(axis, np.nan) for axis in "xy"])[known]
    return supply, positions
