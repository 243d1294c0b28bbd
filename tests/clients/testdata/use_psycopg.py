"""Drives psycopg 3 against the server that libpq's environment names."""
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import psycopg
from psycopg.types import TypeInfo
from psycopg.types.json import Jsonb

conn = psycopg.connect("")
values = (True, 1, 2**20, 2**40, 10**30, 0.1, Decimal("-120000.50"), b"\0\xff", date(2024, 2, 29), time(1, 2, 3, 4),
          datetime(2024, 1, 2, 3, 4, 5, 6), datetime(2024, 1, 2, tzinfo=timezone(timedelta(hours=2))),
          timedelta(days=-1, seconds=5), UUID(int=7), [1, None])
for placeholder in ("%s", "%t", "%b"):
    for binary in (False, True):
        query = "SELECT %s, " + ", ".join([placeholder] * len(values))
        row = conn.execute(query, (Jsonb({"a": [1]}), *values), binary=binary).fetchone()
        assert row == ({"a": [1]}, *values), (placeholder, binary, row)

conn.execute("CREATE TABLE t (id int PRIMARY KEY, v text)")
cur = conn.cursor()
cur.executemany("INSERT INTO t VALUES (%s, %s)", [(i**3, str(i)) for i in range(100)])
with cur.copy("COPY t FROM STDIN BINARY") as copy:
    copy.set_types(["int4", "text"])
    copy.write_row((-1, "copied"))
with conn.transaction():
    conn.execute("DELETE FROM t")
    raise psycopg.Rollback()
conn.commit()

conn.prepared_max = 2  # so that statements are freed as well
for i in range(20):
    assert conn.execute(f"SELECT v, {i} FROM t WHERE id = %s", (i**3,), prepare=True).fetchone() == (str(i), i)
with conn.cursor("named") as named:
    named.execute("SELECT id FROM t WHERE id < %s ORDER BY id", (9,))
    assert named.fetchmany(2) + named.fetchall() == [(-1,), (0,), (1,), (8,)]
with cur.copy("COPY (SELECT * FROM t WHERE id < 0) TO STDOUT") as copy:
    assert list(copy.rows()) == [("-1", "copied")]
assert TypeInfo.fetch(conn, "int4").array_oid == 1007
conn.commit()

conn.autocommit = True
try:
    with conn.pipeline():
        conn.execute("DELETE FROM t WHERE id = %s", (1,))
        conn.execute("INSERT INTO t VALUES (%s)", (8,))
    raise AssertionError("a duplicate key was accepted")
except psycopg.errors.UniqueViolation:
    assert conn.execute("SELECT count(*) FROM t").fetchone() == (101,)
