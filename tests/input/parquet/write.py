"""Writes the files in this folder, as each program saves a table. pandas needs fastparquet for one of them."""

import os
from datetime import date, datetime, time
from decimal import Decimal

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(os.path.dirname(os.path.abspath(__file__)))

lanes = pa.table(
    {
        "from": ["Mill", "Köln", "Mill"],
        "to": ["Köln", "Shop", "Shop"],
        "capacity": [6, None, 3_000_000_000],
        "cost": [0.1, -2.25, 9.0],
        "two-way": [False, True, None],
    }
)
frame = lanes.to_pandas()
frame.astype({"from": "category", "cost": "float32"}).set_axis([7, 3, 5]).to_parquet("pandas.parquet")
frame.set_index(["from", "to"]).to_parquet("pandas-index.parquet", compression="gzip")
frame.astype({"two-way": "boolean"}).to_parquet("fastparquet.parquet", engine="fastparquet", compression="lz4")
types = {"to": pl.Categorical, "capacity": pl.UInt32, "cost": pl.Decimal(20, 3)}
pl.DataFrame(lanes).cast(types).write_parquet("polars.parquet")
query = duckdb.sql("select * replace (cost::decimal(9, 2) as cost, capacity::ubigint as capacity) from lanes")
query.write_parquet("duckdb.parquet")
pq.write_table(lanes, "lz4.parquet", compression="lz4", row_group_size=2, write_page_checksum=True)
encodings = {
    "from": "DELTA_BYTE_ARRAY",
    "to": "DELTA_LENGTH_BYTE_ARRAY",
    "capacity": "DELTA_BINARY_PACKED",
    "cost": "BYTE_STREAM_SPLIT",
}
second = {"data_page_version": "2.0", "use_dictionary": False, "column_encoding": encodings, "store_schema": False}
pq.write_table(lanes, "version-2.parquet", compression="zstd", **second)

one = {"from": ["Mill"], "to": ["Shop"], "cost": [1]}
pq.write_table(pa.table(one), "brotli.parquet", compression="brotli", store_schema=False)
pq.write_table(pa.table({**one, "stops": [["Hub"]]}), "nested.parquet", store_schema=False)
names = {
    "day": [date(2031, 5, 17)],
    "moment": pa.array([datetime(2031, 5, 17, 8, 30)], pa.timestamp("ms")),
    "clock": [time(8, 30)],
    "large": pa.array([2**64 - 1], pa.uint64()),
    "float": [1e15],
    "half": pa.array([1.5]).cast(pa.float16()),
    "digits": [Decimal("123456789012345678901234.00")],
    "uuid": pa.array([bytes(range(16))], pa.uuid()),
}
pq.write_table(pa.table({**one, **names}), "types.parquet", store_schema=False)
moments = pa.table({**one, "moment": names["moment"]})
pq.write_table(moments, "int96.parquet", flavor="spark", store_schema=False)

pd.DataFrame({"supply": [4, 0, -4]}, index=pd.RangeIndex(1, 4, name="node")).to_parquet("range.parquet")
thirds = pa.array([1, -1 / 3, -1 / 3, -1 / 3], pa.float32())
pq.write_table(pa.table({"node": ["Mill", "A", "B", "C"], "supply": thirds}), "thirds.parquet", store_schema=False)
pd.DataFrame({"North": [4, None], "South": [6, 3]}, index=["Mill", "Yard"]).to_parquet("matrix.parquet")
