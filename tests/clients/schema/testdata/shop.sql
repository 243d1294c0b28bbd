-- A database with one of everything that a dump can carry in and out.
CREATE SCHEMA archive AUTHORIZATION clerk;
COMMENT ON SCHEMA archive IS 'what is no longer sold';
CREATE TYPE state AS ENUM ('new', 'shipped', 'it''s lost');
COMMENT ON TYPE state IS 'of an order';
CREATE SEQUENCE ticket AS smallint START 10 INCREMENT -1 MINVALUE 1 MAXVALUE 99 CYCLE CACHE 1;

CREATE TABLE customer (
    id serial PRIMARY KEY,
    gone int,
    email varchar(80) NOT NULL CONSTRAINT one_email UNIQUE,
    name text NOT NULL DEFAULT '' CHECK (length(name) < 100),
    country char(2) DEFAULT 'NZ',
    referrer int REFERENCES customer ON DELETE SET NULL,
    joined timestamptz DEFAULT now(),
    profile jsonb DEFAULT '{}',
    photo bytea,
    token uuid
) WITH (fillfactor = 90);
ALTER TABLE customer DROP gone;
CREATE UNIQUE INDEX customer_email ON customer (lower(email)) WHERE country <> 'XX';

CREATE TABLE "Order" (
    id bigint GENERATED ALWAYS AS IDENTITY (START 1000) PRIMARY KEY,
    customer int NOT NULL REFERENCES customer ON UPDATE CASCADE DEFERRABLE INITIALLY DEFERRED,
    state state NOT NULL DEFAULT 'new',
    history state[],
    ticket smallint DEFAULT nextval('ticket'),
    net numeric(10,2) CHECK (net BETWEEN 0 AND 10000),
    gross numeric GENERATED ALWAYS AS (net * 1.15) STORED,
    due date,
    slot time,
    wait interval,
    weight real,
    paid boolean DEFAULT false
);
CREATE INDEX ON "Order" (customer, due DESC NULLS LAST) INCLUDE (net);

CREATE TABLE archive.line (
    "order" bigint REFERENCES "Order" ON DELETE CASCADE,
    position smallint,
    sizes int[],
    note text CHECK (note IN ('gift', 'rush') OR note LIKE 'x%'),
    PRIMARY KEY ("order", position)
);
ALTER TABLE archive.line OWNER TO clerk;

CREATE VIEW spending (who, total) AS
    SELECT c.name, coalesce(sum(o.net), 0.0) FROM customer c LEFT JOIN "Order" o ON o.customer = c.id GROUP BY c.name;
CREATE VIEW by_key AS SELECT c.id, c.name, count(*) FROM customer c GROUP BY c.id;
CREATE VIEW archive.big AS SELECT * FROM spending WHERE total > 100.0;

INSERT INTO customer (email, name, referrer, joined, profile, photo, token) VALUES
    ('a@example.org', E'tab\there, line\nand \\ too', NULL, '2020-02-29 12:00+13', '{"b": [1, null], "a": "é"}', '\x00ff',
     'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'),
    ('b@example.org', '', 1, 'infinity', NULL, '', NULL);
INSERT INTO "Order" (customer, state, history, net, due, slot, wait, weight) VALUES
    (1, 'it''s lost', '{new,shipped}', 199.99, '2021-01-31', '09:30', '1 mon -2 days 03:04:05.5', 0.1),
    (2, DEFAULT, '{}', NULL, NULL, NULL, NULL, 'NaN');
INSERT INTO archive.line VALUES (1000, 1, '{{1,2},{3,NULL}}', 'gift'), (1000, 2, NULL, NULL);
ALTER TABLE archive.line ADD CONSTRAINT first_only CHECK (position = 1) NOT VALID;

COMMENT ON TABLE customer IS 'who''s who';
COMMENT ON COLUMN customer.email IS 'also the login';
COMMENT ON CONSTRAINT one_email ON customer IS 'no sharing';
COMMENT ON INDEX customer_email IS 'in any case';
COMMENT ON VIEW spending IS 'by name';
GRANT SELECT, INSERT ON customer TO clerk WITH GRANT OPTION;
GRANT SELECT ON spending TO PUBLIC;
GRANT USAGE ON SEQUENCE customer_id_seq TO clerk;
GRANT USAGE ON SCHEMA archive TO "Night Shift";
