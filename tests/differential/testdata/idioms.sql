-- Templates for SQL that the grammar of the generator does not reach, one on each line.
-- {t} is a table under the alias a, {c} one of its columns and {T} an expression of that column's kind;
-- {u} is any table. A line that begins with "ordered" must give its rows in one order.
SELECT a FROM {t} a WHERE {bool}
SELECT to_jsonb(a), row_to_json(a), (a).id, a IS NULL, a IS NOT NULL FROM {t} a
SELECT a.id, b, b IS NULL, count(b) OVER () FROM {t} a LEFT JOIN {u} b ON b.id = a.parent
SELECT json_agg(a ORDER BY id), array_agg(a.{c} ORDER BY id) FROM {t} a WHERE {bool}
SELECT jsonb_object_agg(id, {T}), json_object_agg(id, {int} ORDER BY id) FROM {t} a
SELECT (ROW({int}, {T})).f2, ROW(a.*) FROM {t} a
SELECT * FROM (SELECT id, parent FROM {t}) a NATURAL FULL JOIN (SELECT id, 1 AS one FROM {u}) b
SELECT j.*, a.id, b.id FROM {t} a FULL JOIN {u} b USING (parent) AS j
SELECT id, c.parent FROM {t} a FULL JOIN {u} b USING (id) FULL JOIN {u} c USING (id) WHERE id {op} {=int}
SELECT a.id, b.id, c.id FROM {t} a, {u} b, {u} c WHERE a.parent = b.id AND b.parent = c.id AND {bool}
SELECT a.id, b.id FROM {t} a, {u} b WHERE (a.id = b.parent AND {bool}) OR (a.id = b.parent AND b.id < {=int})
SELECT a.id, b.id, c.id FROM {t} a LEFT JOIN {u} b ON a.parent = b.id LEFT JOIN {u} c ON c.id = coalesce(b.parent, 1) WHERE c.id IS NULL OR {bool}
SELECT a.id, b.k FROM {t} a LEFT JOIN (SELECT id, coalesce(parent, 0) AS k FROM {u}) b ON a.parent = b.id WHERE b.k IS DISTINCT FROM {=int}
SELECT a.id FROM {t} a LEFT JOIN {u} b ON b.parent = a.id WHERE b.id IS NULL
SELECT a.id, b.id FROM {t} a FULL JOIN {u} b ON a.id = b.parent AND a.parent < b.id WHERE a.id = {=int} OR a.id IS NULL
SELECT a.id, b.id FROM {t} a FULL JOIN (SELECT * FROM {u} WHERE false) b ON false
SELECT a.id, b.id FROM {t} a LEFT JOIN {u} b ON a.id = b.id AND a.id = {=int} AND b.id = {=int}
SELECT a.id, b.* FROM {t} a LEFT JOIN LATERAL (SELECT id FROM {u} WHERE parent = a.id ORDER BY id DESC LIMIT 2) b ON true
SELECT id, (SELECT id FROM {u} b WHERE b.parent = a.id) FROM {t} a
SELECT id FROM {t} a WHERE (SELECT count(*) FROM {u} b WHERE b.parent = a.id) = {small}
SELECT id, (id, parent) {op} (SELECT id, parent FROM {u} b WHERE b.id = a.parent) FROM {t} a
SELECT id, (id, parent) {op} ALL (SELECT id, parent FROM {u} b WHERE b.id < a.parent) FROM {t} a
SELECT id, id = ANY (ARRAY(SELECT parent FROM {u})), id <> ALL ('{1,NULL}') FROM {t} a
SELECT * FROM {t} a WHERE id = ANY ({=ints}) OR id IN (VALUES ({=int}), ({=int}))
SELECT * FROM {t} a WHERE id BETWEEN {=int} AND {=int} OR id BETWEEN {=int} AND {=int} OR id = {=int}
SELECT parent, (SELECT max(a.id) + count(*) FROM {u} b WHERE b.parent = a.parent) FROM {t} a GROUP BY parent
SELECT parent FROM {t} a GROUP BY parent HAVING EXISTS (SELECT FROM {u} b WHERE b.id = sum(a.id))
SELECT id, {T}, count(*) FROM {t} a GROUP BY id
SELECT id % 3 AS k, count(*) FROM {t} a GROUP BY k HAVING min(parent) {op} {=int}
SELECT id % 2, parent, grouping(id % 2, parent), sum(id) FROM {t} a WHERE {bool} GROUP BY DISTINCT ROLLUP (1, 2), CUBE (parent)
SELECT parent, sum(sum(id)) OVER (ORDER BY parent), rank() OVER (ORDER BY count(*)) FROM {t} a GROUP BY parent
SELECT id, percent_rank() OVER w, cume_dist() OVER w, count(*) OVER (w ROWS UNBOUNDED PRECEDING EXCLUDE TIES) > 0 FROM {t} a WINDOW w AS (ORDER BY {c})
SELECT id, array_agg(id) OVER (PARTITION BY parent ORDER BY id ROWS BETWEEN abs({small}) PRECEDING AND abs({small}) FOLLOWING) FROM {t} a
SELECT * FROM (SELECT id, parent, row_number() OVER (PARTITION BY parent ORDER BY id) n FROM {t}) q WHERE n <= {small} AND id > {=int}
SELECT percentile_disc(ARRAY[0, 0.5, 1]) WITHIN GROUP (ORDER BY id DESC), regr_count(id, parent), every(id > 0) FROM {t} a
SELECT id, generate_series(1, id % 3), unnest({ints}) FROM {t} a
SELECT id, CASE WHEN parent <> 0 THEN id / parent END FROM {t} a
SELECT a.id, e.* FROM {t} a, jsonb_each(to_jsonb(a)) e WHERE e.key = '{c}'
SELECT * FROM unnest({=ints}, ARRAY['x', 'y']) WITH ORDINALITY
SELECT * FROM ROWS FROM (generate_series(1, {small}), regexp_split_to_table({=text}, ''))
SELECT ({json})['a'], ({json})[0], ({ints})[:1], ({ints})[{int}] FROM {t} a
SELECT {text} COLLATE "C" < {text}, overlay({text} PLACING 'x' FROM 2), position('a' IN {text}), {text} LIKE 'a#%' ESCAPE '#' FROM {t} a
SELECT interval '1 2:03' DAY TO HOUR, date '2020-01-31' + interval '1' MONTH, timestamp(0) '2020-01-01 00:00:00.6', ({ts})::time(0) FROM {t} a
SELECT FROM {t} a WHERE {bool}
SELECT parent FROM {t} a ORDER BY parent FETCH FIRST {small} ROWS WITH TIES
SELECT id FROM {t} UNION SELECT 1.5 UNION SELECT NULL EXCEPT SELECT parent FROM {u} INTERSECT SELECT 2
SELECT * FROM (SELECT id FROM {t} UNION ALL SELECT parent FROM {u}) q WHERE id {op} {=int}
SELECT * FROM (SELECT id FROM {t} ORDER BY id LIMIT 3) q WHERE id > {=int}
SELECT * FROM (SELECT DISTINCT ON (parent) id, parent FROM {t} ORDER BY parent, id) q WHERE id > {=int}
WITH RECURSIVE walk (id, path) AS (SELECT id, ARRAY[id] FROM {t} WHERE id < 3 UNION ALL SELECT b.id, path || b.id FROM walk JOIN {t} b ON b.parent = walk.id AND b.id <> ALL (path)) TABLE walk
WITH RECURSIVE n (i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n) SELECT i FROM n LIMIT {small}
SELECT id, (WITH w AS MATERIALIZED (SELECT id FROM {u} WHERE parent = a.id) SELECT count(*) FROM w x, w y) FROM {t} a
ordered SELECT id FROM {t} a ORDER BY coalesce({T}, {c}) DESC, id
ordered SELECT -id AS id FROM {t} a ORDER BY id LIMIT (SELECT count(*) FROM {u}) OFFSET {small}
ordered SELECT id FROM {t} a ORDER BY (parent, id) USING >
ordered SELECT parent FROM {t} a GROUP BY parent ORDER BY count(*) DESC, parent LIMIT 3
ordered SELECT a.id, b.id FROM {t} a LEFT JOIN {u} b ON b.id = a.parent ORDER BY b.id DESC, a.id LIMIT 4
ordered (SELECT id FROM {t} ORDER BY id DESC LIMIT 2) UNION ALL (SELECT parent FROM {u}) ORDER BY id NULLS FIRST
ordered VALUES ({=int}, 'b'), ({=num}, NULL), (99, 'a') ORDER BY column2
ordered SELECT id, generate_series(1, 2) g FROM {t} a ORDER BY g, id LIMIT 5
ordered DECLARE c SCROLL CURSOR FOR SELECT id FROM {t} ORDER BY id; FETCH 3 c; MOVE BACKWARD 2 c; FETCH LAST c; FETCH BACKWARD 2 c
ordered DECLARE c CURSOR FOR SELECT id FROM {t} ORDER BY id; MOVE 2 c; DELETE FROM {t} WHERE id = 19; FETCH ALL c
UPDATE {t} a SET (parent, {c}) = (SELECT b.parent, b.{c} FROM {t} b WHERE b.id = a.id + 1) WHERE id = {=int} RETURNING *
UPDATE {t} a SET (parent, {c}) = (NULL, DEFAULT) WHERE id = {=int} RETURNING a, (SELECT count(*) FROM {t} WHERE parent IS NULL)
UPDATE {t} a SET parent = a.parent FROM {u} b WHERE b.parent = a.id RETURNING a.id
INSERT INTO {t} (id, {c}) VALUES (100, {edge}) RETURNING *; ROLLBACK
INSERT INTO {t} AS a (id) SELECT {=int} FROM generate_series(1, 2) ON CONFLICT ON CONSTRAINT {t}_pkey DO UPDATE SET parent = a.parent RETURNING id
INSERT INTO {t} DEFAULT VALUES
WITH gone AS (DELETE FROM {t} WHERE id = {=int} RETURNING *) INSERT INTO {t} SELECT * FROM gone RETURNING *
CREATE TEMP TABLE x ON COMMIT DROP AS SELECT id, {T} AS c, {c} AS d FROM {t} a; TABLE x
CREATE TEMP TABLE x (LIKE {t} INCLUDING ALL) ON COMMIT DROP; INSERT INTO x SELECT * FROM {t}; INSERT INTO x (id) VALUES ({=int}); TABLE x
CREATE TEMP TABLE x (n serial, i int GENERATED ALWAYS AS IDENTITY (START 5), p int, d int GENERATED ALWAYS AS (p * 2) STORED) ON COMMIT DROP; INSERT INTO x (p) SELECT parent FROM {t} ORDER BY id; UPDATE x SET p = p + 1 WHERE n < 4; TABLE x
CREATE TEMP TABLE x (v int[], j jsonb) ON COMMIT DROP; INSERT INTO x VALUES ({=ints}, '{}'); UPDATE x SET v[{small}] = 9, v[4:5] = '{7,8}' RETURNING *
CREATE TEMP TABLE x (p int, q int, UNIQUE NULLS NOT DISTINCT (p, q)) ON COMMIT DROP; INSERT INTO x SELECT parent, {=int} FROM {t} ON CONFLICT (q, p) DO NOTHING; TABLE x
CREATE TEMP TABLE x (s text, n int) ON COMMIT DROP; CREATE UNIQUE INDEX ON x (lower(s)) WHERE n > 0; INSERT INTO x VALUES ('a', 1), ({=text}, 0); INSERT INTO x VALUES ({=text}, 2) ON CONFLICT (lower(s)) WHERE n > 0 DO UPDATE SET n = x.n + excluded.n; TABLE x
CREATE TABLE p (a int, b int, PRIMARY KEY (a, b)); CREATE TABLE k (a int DEFAULT 1, b int DEFAULT 1, FOREIGN KEY (a, b) REFERENCES p MATCH FULL ON DELETE SET DEFAULT ON UPDATE CASCADE); INSERT INTO p VALUES (1, 1), (1, 2); INSERT INTO k VALUES (1, 2), (1, nullif({small} * {small}, 0)); UPDATE p SET b = 3 WHERE b = 2; DELETE FROM p WHERE b = {small}; TABLE k; ROLLBACK
CREATE TYPE mood AS ENUM ('sad', 'ok', 'glad'); CREATE TABLE x AS SELECT id, (enum_range(NULL::mood))[parent] AS m FROM {t}; CREATE INDEX ON x (m); SELECT id, m::text, (max(m) OVER ())::text FROM x WHERE m {op} 'ok'; ROLLBACK
ALTER TABLE {t} ALTER {c} DROP DEFAULT, ALTER {c} TYPE text; TABLE {t}; ROLLBACK
CREATE TEMP VIEW x (k, w) AS SELECT id, {T} FROM {t} a WHERE {bool}; SELECT * FROM x WHERE k > {=int}; ROLLBACK
-- Enough rows to spill at the least work_mem.
SET LOCAL work_mem = 64; SELECT md5(string_agg(g || ':' || id, ',' ORDER BY md5(g::text), id)) FROM {t} a, generate_series(1, 300) g
SET LOCAL work_mem = 64; SELECT count(*), sum(k * n), max(s) FROM (SELECT g % 997 + id AS k, count(DISTINCT parent) n, string_agg(id::text, '' ORDER BY id) s FROM {t} a, generate_series(1, 300) g GROUP BY 1) q
SET LOCAL work_mem = 64; SELECT count(*), count(x), count(y), sum(x - y) FROM generate_series(1, 3000, 1 + abs({small})) x FULL JOIN generate_series(500, 4000, 3) y ON x = y + {=int}
SET LOCAL work_mem = 64; SELECT count(*), sum(g) FROM (SELECT g / 2 g FROM generate_series(1, 4000) g EXCEPT ALL SELECT DISTINCT g * id FROM {t}, generate_series(1, 200) g) q
SET LOCAL work_mem = 64; SELECT sum(s * g) FROM (SELECT g, sum(g) OVER (PARTITION BY g % 2 ORDER BY g / 3 GROUPS BETWEEN 2 PRECEDING AND 1 FOLLOWING) s FROM generate_series(1, 3000) g) q
SET LOCAL work_mem = 64; SELECT count(*) FROM generate_series(1, 500) x WHERE x NOT IN (SELECT g * 7 + id FROM {t}, generate_series(1, 60) g) AND x IN (SELECT g * 2 FROM generate_series(1, 3000) g)
-- Two outputs of one column are two grouping keys.
SELECT x, y, count(*) FROM (SELECT id AS x, id AS y FROM {t} ORDER BY 1 LIMIT 4) q GROUP BY CUBE (x, y)
-- A deferred check blocks DDL on its table, unless it was rolled back.
BEGIN; CREATE TABLE k (a int PRIMARY KEY, b int REFERENCES k INITIALLY DEFERRED); SAVEPOINT s; INSERT INTO k VALUES (1, 1); ROLLBACK TO s; ALTER TABLE k ADD c int; TABLE k; ROLLBACK
CREATE TABLE k (a int PRIMARY KEY, b int REFERENCES k INITIALLY DEFERRED); INSERT INTO k VALUES (1, 1); ALTER TABLE k RENAME b TO c; DROP TABLE k; ROLLBACK
-- NULLIF has the type of its first argument, though that is converted to be compared.
SELECT nullif({date}, {ts}), nullif({ts}, {tstz}), nullif({tstz}, {date}) FROM {t} a
