"""Drives psycopg 2 against the server that libpq's environment names."""
import io
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import psycopg2
import psycopg2.errors
import psycopg2.extras

conn = psycopg2.connect("")
cur = conn.cursor()
values = (None, True, -2**63, float("inf"), Decimal("1.50"), "é'\\", date(2024, 2, 29), time(1, 2, 3, 4),
          datetime(2024, 1, 2, 3, 4, 5, 6), datetime(2024, 1, 2, tzinfo=timezone(timedelta(hours=2))),
          timedelta(days=-1, seconds=5), [1, None], ["a b"])
cur.execute("SELECT " + ", ".join(["%s"] * len(values)), values)
row = cur.fetchone()
assert row == values, row
cur.execute("SELECT %s, %s::jsonb", (b"\0\xff", psycopg2.extras.Json({"a": [1]})))
data, doc = cur.fetchone()
assert (bytes(data), doc) == (b"\0\xff", {"a": [1]})

cur.execute("CREATE TABLE t (id serial PRIMARY KEY, v text)")
psycopg2.extras.execute_values(cur, "INSERT INTO t (v) VALUES %s", [(str(i),) for i in range(250)])
cur.copy_from(io.StringIO("copied\n"), "t", columns=["v"])
conn.commit()
try:
    cur.execute("DELETE FROM t WHERE id > 1; INSERT INTO t VALUES (1)")
    raise AssertionError("a duplicate key was accepted")
except psycopg2.errors.UniqueViolation as error:
    assert error.diag.constraint_name == "t_pkey"
    assert conn.info.transaction_status == psycopg2.extensions.TRANSACTION_STATUS_INERROR
conn.rollback()

with conn.cursor("held", withhold=True, scrollable=True) as named:
    named.itersize = 100
    named.execute("SELECT id FROM t ORDER BY id")
    conn.commit()
    assert [n for n, in named] == list(range(1, 252))
    named.scroll(4, mode="absolute")
    assert named.fetchone() == (5,)
conn.commit()

conn.set_session(isolation_level="REPEATABLE READ", readonly=True, autocommit=True)
conn.set_client_encoding("LATIN1")
cur.execute("SELECT current_setting('transaction_isolation'), ascii(%s), chr(233)", ("é",))
assert cur.fetchone() == ("repeatable read", 233, "é")
out = io.StringIO()
cur.copy_expert("COPY (SELECT * FROM t WHERE id = 251) TO STDOUT CSV", out)
assert out.getvalue() == "251,copied\n"
conn.reset()
