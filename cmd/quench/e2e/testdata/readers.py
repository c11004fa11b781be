"""Reads every table of a store with DuckDB and pandas, as a user would, and checks what the docs promise."""

import os
import sys

import duckdb
import numpy as np
import pandas as pd

store, *tables = sys.argv[1:]
KEYS = ["point_id", "replica", "stage", "step", "s", "t", "omega", "relation", "mode_index", "bin_index"]
# docs/tables.md gives the rules for means: in these an empty bin is 0, and these may be withheld.
SUMS = {"weight", "w", "dw_dt", "correlation", "susceptibility", "density_forward", "density_reverse"}
WITHHELD = {"acceptance", "dw_dt", "density_forward", "density_reverse", "tau_relax"}
db, options = duckdb.connect(config={"autoinstall_known_extensions": False}), None
if store.startswith("s3://"):
    import duckdb_extensions

    duckdb_extensions.import_extension("httpfs")
    endpoint = os.environ["AWS_ENDPOINT_URL"].removeprefix("http://")
    # Without options pandas uses PyArrow's client, which asks AWS for the bucket's region whatever the endpoint.
    options = {"endpoint_url": os.environ["AWS_ENDPOINT_URL"]}
    db.sql("LOAD httpfs")
    db.sql(
        f"CREATE SECRET (TYPE s3, KEY_ID '{os.environ['AWS_ACCESS_KEY_ID']}', SECRET '{os.environ['AWS_SECRET_ACCESS_KEY']}',"
        f" ENDPOINT '{endpoint}', URL_STYLE 'path', USE_SSL false)"
    )
reserved = {
    word
    for (word,) in db.sql(
        "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category IN ('reserved', 'type_function')"
    ).fetchall()
}


def one(query):
    return db.sql(query).fetchone()[0]


for table in tables:
    files = f"'{store}/{table}/*.parquet'"
    frame = pd.read_parquet(f"{store}/{table}", storage_options=options)
    duck = db.sql(f"FROM {files}").df()
    keys = [key for key in KEYS if key in frame]
    assert len(frame) > 0 and not frame.duplicated(keys).any(), table
    frame, duck = (f.sort_values(keys, ignore_index=True) for f in (frame, duck))
    assert list(frame) == list(duck), table
    assert (
        one(
            f"SELECT count(DISTINCT s) FROM (SELECT list((name, type)) s FROM parquet_schema({files}) GROUP BY file_name)"
        )
        == 1
    )
    numbers = f"parquet_metadata({files}) WHERE type != 'BYTE_ARRAY'"
    assert one(f"SELECT list(DISTINCT compression) FROM {numbers}") == ["ZSTD"]
    for column in frame:
        where = f"{table}.{column}"
        assert column not in reserved and not hasattr(pd.DataFrame, column), where
        present = frame[column].dropna()
        assert present.tolist() == duck[column].dropna().tolist(), where
        # A filter trusts the files' statistics, and would drop rows if those were wrong.
        assert one(f"SELECT count(*) FROM {files} WHERE {column} IS NULL") == len(frame) - len(present), where
        for value in [present.min(), present.max()] if len(present) else []:
            value = value if isinstance(value, str) else value.item()
            found = db.execute(f"SELECT count(*) FROM {files} WHERE {column} = ?", [value]).fetchone()[0]
            assert found == (present == value).sum() and (isinstance(value, str) or np.isfinite(value)), where
    if table.endswith("_mean"):
        rows = pd.read_parquet(f"{store}/{table.removesuffix('_mean')}", storage_options=options)
        assert rows.groupby(keys).size().tolist() == frame.replicas.tolist(), table
        ratios = {"t_fourier", "relaxation_time"} | ({"t_eff"} if table.startswith("twotime") else set())
        sites = frame.disorder.str.contains("lifetime")
        for column in [c for c in frame if f"{c}_err" in frame and c not in ratios]:
            where, values = f"{table}.{column}", rows[column].astype(float)
            whole = values.groupby([rows[key] for key in keys]).count().to_numpy() == frame.replicas
            groups = (values.fillna(0) if column in SUMS else values).groupby([rows[key] for key in keys])
            mean, error = groups.mean().to_numpy(), groups.sem().to_numpy()
            scale = 1e-12 * groups.std().fillna(0).to_numpy() + 1e-150
            given = frame[column].notna()
            assert column in WITHHELD or given[whole].all(), where
            assert np.isclose(frame[column], mean, rtol=1e-12, atol=scale)[given].all(), where
            # A site's error may come from theory.
            stated = frame[f"{column}_err"].notna() & ~sites
            assert column != "energy" or stated[(frame.replicas > 1) & ~sites].all(), where
            slack = scale + 1e-15 * np.abs(np.nan_to_num(mean))
            assert np.isclose(frame[f"{column}_err"], error, rtol=1e-6, atol=slack)[stated].all(), where
print(len(tables), "tables read")
