"""Writes the files beside this one: one small table, as other programs store it.

Needs pandas, pyarrow, polars and duckdb.
"""

import os
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(Path(__file__).parent)
times = pd.date_range("2026-03-14 12:00", periods=3, freq="5min")
frame = pd.DataFrame({"time": times, "A": [1.5, None, -3.25], "B": [1, 0, 1]})
table = pa.Table.from_pandas(frame).replace_schema_metadata()
exact = [Decimal("1.5"), None, Decimal("-3.25")]

pl.from_pandas(frame).write_parquet("same-polars.parquet")
duckdb.sql("copy (select time, A::decimal(9, 2) A, B::utinyint B from frame) to 'same-duckdb-v2.parquet' "
           "(parquet_version v2)")
pq.write_table(table, "same-int96.parquet", use_deprecated_int96_timestamps=True, compression="lz4")
pq.write_table(table.set_column(1, "A", pa.array(exact, pa.decimal128(38, 24))), "same-decimal.parquet",
               compression="brotli", row_group_size=2)
pq.write_table(table.set_column(2, "B", pa.array([True, False, True])), "same-run-lengths.parquet",
               use_dictionary=False, column_encoding={"B": "RLE", "A": "BYTE_STREAM_SPLIT"}, data_page_version="2.0")
frame.astype({"A": "float16"}).to_parquet("same-float16.parquet")
frame.set_axis([7, 3, 12]).to_parquet("same-filtered-index.parquet")
frame[["A", "B"]].set_axis(times.to_period("5min")).to_parquet("same-period-index.parquet")
pd.DataFrame({"Date": times.date, "Time": times.time, "A": frame.A, "B": frame.B}).to_parquet("same-date-time.parquet")

frame.assign(time=times + pd.Timedelta("1D")).set_axis(times).to_parquet("time-index.parquet")
frame[["A", "B"]].set_axis(pd.period_range("2026-03-14", periods=3, freq="W")).to_parquet("weeks.parquet")
frame[["A", "B"]].set_axis(pd.period_range("2026-03-14", periods=3, freq="Q-JAN")).to_parquet("quarters.parquet")
pq.write_table(table.append_column("mode", pa.array(["auto", None, "é"])).append_column("spectrum", pa.array([[1]] * 3))
               .append_column("place", pa.array([{"x": 1}] * 3)), "mixed.parquet")
pq.write_table(pa.table({"spectrum": [[1.5], [2.5]]}), "lists.parquet")
pq.write_table(pa.table({"time": times, "pump": [{"flow": 1.5}, None, {"flow": None}]}), "structs.parquet")
frame.melt("time", var_name="tag").to_parquet("by-tag", partition_cols=["tag"], basename_template="part-{i}.parquet")
