-- Generated names, and how psql describes every kind of column, index and constraint.
CREATE TABLE parent (id serial PRIMARY KEY, code varchar(10) NOT NULL UNIQUE, a int, b int, UNIQUE (a, b));
CREATE TABLE child (
    id bigint GENERATED ALWAYS AS IDENTITY,
    parent int REFERENCES parent ON DELETE CASCADE,
    code varchar(10) REFERENCES parent (code) DEFERRABLE INITIALLY DEFERRED,
    x int, y int,
    price numeric(10,2) DEFAULT 0 CHECK (price >= 0),
    label text DEFAULT 'none',
    tag char(3) DEFAULT 'abc',
    at timestamptz(3) DEFAULT now(),
    tags text[] DEFAULT '{}',
    twice int GENERATED ALWAYS AS (x * 2) STORED,
    PRIMARY KEY (id),
    FOREIGN KEY (y, x) REFERENCES parent (b, a) MATCH FULL ON UPDATE SET NULL,
    CHECK (x < y AND label <> ''), CHECK (x > 0), CHECK (x < 100)
) WITH (fillfactor = 80);
CREATE INDEX ON child (parent);
CREATE INDEX ON child (parent);
CREATE INDEX ON child (lower(label), (x + y) DESC, x NULLS FIRST) WHERE price > 1;
CREATE UNIQUE INDEX covering ON child (x DESC NULLS LAST) INCLUDE (y) NULLS NOT DISTINCT WITH (fillfactor = 70);
CREATE INDEX ON child (label text_pattern_ops);
COMMENT ON TABLE child IS 'has a parent';
COMMENT ON COLUMN child.price IS 'in euros';
COMMENT ON INDEX covering IS 'covers y';
\d
\d parent
\d child
\d+ child
\d covering
\d child_lower_expr_x_idx
\di
\dt
\ds
\dn
\dn+
CREATE TABLE empty ();
COMMENT ON TABLE empty IS 'no columns';
\dt+ empty
\d empty
-- Long names are shortened evenly, and repeated keys are made once.
CREATE TABLE a_table_whose_name_is_rather_long_indeed_and_then_some (
    a_column_whose_name_is_long_as_well_as_you_see serial UNIQUE CHECK (a_column_whose_name_is_long_as_well_as_you_see > 0),
    k int PRIMARY KEY UNIQUE, CONSTRAINT named UNIQUE (k));
\d a_table_whose_name_is_rather_long_indeed_and_then_some
CREATE TABLE "Odd Name" ("select" int PRIMARY KEY, "A b" serial CHECK ("A b" > "select"));
\d "Odd Name"
-- LIKE and AS.
CREATE TABLE bare (LIKE child);
\d bare
CREATE TABLE whole (first int, LIKE child INCLUDING ALL);
\d+ whole
INSERT INTO parent (code) VALUES ('a'), ('b');
CREATE TABLE copied (n, c) AS SELECT id, code, 'x' AS literal, 1.5 * id AS product FROM parent;
\d copied
TABLE copied;
CREATE TABLE IF NOT EXISTS copied AS SELECT 1;
CREATE TABLE hollow AS TABLE parent WITH NO DATA;
SELECT id INTO chosen FROM parent WHERE id > 1;
TABLE chosen;
-- Refusals.
CREATE TABLE parent (a int);
CREATE TABLE IF NOT EXISTS parent (a int);
CREATE TABLE t (a int, a int);
CREATE TABLE t (ctid int);
CREATE TABLE t (a nothing);
CREATE TABLE t (a int PRIMARY KEY, b int PRIMARY KEY);
CREATE TABLE t (a int, PRIMARY KEY (z));
CREATE TABLE t (a int CHECK (z > 0));
CREATE TABLE t (a int DEFAULT 'x');
\set VERBOSITY sqlstate
CREATE TABLE t (a int DEFAULT now());
\set VERBOSITY verbose
CREATE TABLE t (a int REFERENCES parent (a));
CREATE TABLE t (a text REFERENCES parent);
CREATE TABLE t (a int REFERENCES empty);
CREATE TABLE t (a int, b int, FOREIGN KEY (a, b) REFERENCES parent);
CREATE TABLE t (a text GENERATED ALWAYS AS IDENTITY);
CREATE TABLE t (a int, CONSTRAINT c CHECK (a > 0), CONSTRAINT c UNIQUE (a));
CREATE TABLE t (a int) WITH (fillfactor = 5);
CREATE TABLE t (a int) WITH (colour = 5);
CREATE TABLE t (a int) ON COMMIT DROP;
CREATE TABLE nowhere.t (a int);
CREATE TABLE t AS SELECT 1, 2;
CREATE INDEX covering ON child (x);
CREATE INDEX IF NOT EXISTS covering ON child (x);
CREATE INDEX ON child (z);
CREATE INDEX ON child (random());
CREATE UNIQUE INDEX ON copied (literal);
DROP INDEX parent_pkey;
DROP TABLE covering;
DROP TABLE t;
DROP TABLE IF EXISTS t, nowhere.t;
DROP INDEX IF EXISTS i;
DROP TABLE pg_class;
-- TRUNCATE.
TRUNCATE parent;
TRUNCATE parent RESTART IDENTITY CASCADE;
INSERT INTO parent (code) VALUES ('c') RETURNING id;
BEGIN;
TRUNCATE parent, child;
SELECT count(*) FROM parent;
ROLLBACK;
REINDEX TABLE parent;
VACUUM FULL parent;
SELECT id FROM parent WHERE code = 'c';
-- Temporary tables hide permanent ones.
CREATE TEMP TABLE parent (t serial);
INSERT INTO parent DEFAULT VALUES RETURNING *;
SELECT code FROM public.parent;
CREATE TEMP TABLE public.t (a int);
CREATE TEMP TABLE t (a int REFERENCES public.parent);
DISCARD TEMP;
SELECT code FROM parent;
CREATE TEMP TABLE emptied (a int PRIMARY KEY) ON COMMIT DELETE ROWS;
BEGIN;
CREATE TEMP TABLE gone ON COMMIT DROP AS SELECT 1 AS a;
INSERT INTO emptied TABLE gone RETURNING a;
COMMIT;
TABLE emptied;
TABLE gone;
