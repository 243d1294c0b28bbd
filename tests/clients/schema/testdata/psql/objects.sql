-- Sequences.
CREATE SEQUENCE up AS smallint START 32766;
SELECT currval('up');
SELECT nextval('up'), nextval('up'), currval('up'), lastval();
SELECT nextval('up');
ALTER SEQUENCE up AS integer;
SELECT nextval('up');
CREATE SEQUENCE down INCREMENT -2 MINVALUE -3 CYCLE;
SELECT nextval('down') FROM generate_series(1, 4);
\d down
SELECT setval('down', 5);
SELECT setval('up', 10, false), nextval('up'), setval('up', 20), nextval('up');
SELECT last_value, is_called FROM up;
CREATE SEQUENCE edge START 9223372036854775806 INCREMENT 5;
SELECT nextval('edge') FROM generate_series(1, 2);
CREATE SEQUENCE bad MINVALUE 5 MAXVALUE 5;
CREATE SEQUENCE bad START 0;
CREATE SEQUENCE bad INCREMENT 0;
BEGIN;
SELECT nextval('up');
ALTER SEQUENCE up RESTART WITH 1000;
SELECT nextval('up');
ROLLBACK;
SELECT nextval('up');
BEGIN READ ONLY;
SELECT nextval('up');
ROLLBACK;
SELECT * FROM pg_sequences ORDER BY sequencename;
-- Enums.
CREATE TYPE mood AS ENUM ('sad', 'happy');
CREATE TABLE person (id int PRIMARY KEY DEFAULT nextval('up'), name text, m mood DEFAULT 'sad' CHECK (m >= 'sad'), past mood[]);
ALTER SEQUENCE up OWNED BY person.id;
SELECT pg_get_serial_sequence('person', 'id'), pg_get_serial_sequence('person', 'name');
CREATE INDEX ON person (m);
INSERT INTO person VALUES (1, 'a', 'happy', '{sad}'), (2, 'b', DEFAULT, NULL);
CREATE VIEW glad AS SELECT * FROM person WHERE m > 'sad';
ALTER TYPE mood ADD VALUE 'fine' BEFORE 'happy';
ALTER TYPE mood ADD VALUE 'fine';
ALTER TYPE mood ADD VALUE IF NOT EXISTS 'fine';
INSERT INTO person VALUES (3, 'c', 'fine');
ALTER TYPE mood RENAME VALUE 'sad' TO 'blue';
ALTER TYPE mood RENAME TO feeling;
INSERT INTO person (id) VALUES (4);
TABLE person ORDER BY m, id;
TABLE glad ORDER BY id;
\d person
SELECT enumlabel, enumsortorder FROM pg_enum WHERE enumtypid = 'feeling'::regtype ORDER BY 2;
\dT
CREATE TYPE person AS ENUM ();
-- Views keep their meaning when tables change.
CREATE VIEW names (who) AS SELECT p.name FROM glad p JOIN person USING (id);
ALTER TABLE person ADD age int;
ALTER TABLE person RENAME name TO title;
ALTER VIEW glad RENAME COLUMN name TO called;
ALTER VIEW glad RENAME TO cheerful;
TABLE names ORDER BY 1;
\d+ cheerful
\dv
CREATE OR REPLACE VIEW names AS SELECT 1 AS who;
CREATE OR REPLACE VIEW names AS SELECT called FROM cheerful;
CREATE OR REPLACE VIEW names AS SELECT called AS who, id FROM cheerful;
CREATE OR REPLACE VIEW person AS SELECT 1;
CREATE VIEW names AS SELECT 1;
ALTER TABLE person ALTER title TYPE varchar;
ALTER TABLE person ALTER age TYPE bigint;
-- Dependencies.
CREATE TABLE pet (owner int REFERENCES person, tag int DEFAULT nextval('down'), m feeling);
DROP VIEW cheerful;
DROP TABLE person;
ALTER TABLE person DROP title;
ALTER TABLE person DROP CONSTRAINT person_pkey;
DROP SEQUENCE down;
DROP SEQUENCE down CASCADE;
BEGIN;
DROP TABLE person CASCADE;
\d
ROLLBACK;
ALTER TABLE person DROP title CASCADE;
INSERT INTO pet VALUES (1, 1, 'blue');
\set VERBOSITY terse
DROP TYPE feeling CASCADE;
\set VERBOSITY verbose
TABLE pet;
TABLE person ORDER BY id;
DROP TABLE person, pet;
CREATE SCHEMA s CREATE TABLE a (id serial PRIMARY KEY);
DROP SCHEMA s;
DROP SCHEMA s CASCADE;
DROP SCHEMA pg_catalog;
\d
