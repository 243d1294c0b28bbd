CREATE TABLE inline (v text);
COPY inline FROM STDIN;
a
\.
\copy inline from stdin csv
b
\.
TABLE inline;
