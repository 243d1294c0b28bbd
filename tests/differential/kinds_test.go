package differential

import "strings"

// A kind is a family of types that mix in expressions. In a template, {int} stands
// for an expression of that kind, {=int} for a literal, and {small} for a small integer.
type kind struct {
	name       string
	types      []string // of columns; the first is that of literals
	values     []string // few, so that they often meet
	bounds     []string // literals that are compared with columns but never stored
	canonical  string   // makes equal values identical, if they are not already
	operations []string // none can fail
	aggregates []string // %[1]s is one argument of this kind
}

func list(s string) (items []string) {
	for item := range strings.SplitSeq(strings.ReplaceAll(s, "\n", ";"), ";") {
		items = append(items, strings.Trim(item, "\t"))
	}
	return items
}

var extremes = list(`min(%[1]s);max(%[1]s)`)

var (
	intKind = &kind{
		name: "int", types: list(`int;int;smallint;bigint`), values: list(`0;1;1;2;2;3;4;5;7;10;-1;-3`),
		bounds: list(`2.5;-0.5;3.0;40000;-40000;3000000000;-9223372036854775808;1e30;1.5::float8;2::bigint;'NaN'::numeric`),
		operations: list(`({int} + {int});({int} - {int});({int} * {small});({int} / nullif({int}, 0));({int} % 3);(- {int});abs({int})
			length({text});length({char});strpos({text}, {text});({date} - {date});({bool})::int;({int} & 6);cardinality({ints})
			({ints})[{small}];({=num})::int;({=float})::int;extract(day FROM {date})::int;array_position({ints}, ({int})::int)`),
		aggregates: append(list(`count(*);count(%[1]s);count(DISTINCT %[1]s);sum(%[1]s);sum(DISTINCT %[1]s);bit_or(%[1]s)`), extremes...),
	}
	numKind = &kind{
		name: "num", types: list(`numeric;numeric(8,2);numeric(6)`), values: list(`0;1;1.0;1.00;2.5;-2.5;0.005;3;10.125;-0.33;99.995`),
		bounds: list(`1;2.504;1e20;'NaN';'-Infinity';2.5::float8`), canonical: "trim_scale(%s)",
		operations: list(`({num} + {num});({num} - {int});({num} * {num});({num} / nullif({num}, 0));({num} / 3);({int} / 7.0);({num} % 0.7)
			round({num}, {small});trunc({num}, {small});round({num});ceil({num});abs({num});({int})::numeric;({float})::numeric
			extract(epoch FROM {span});extract(month FROM {tstz});sign({num})`),
		aggregates: append(list(`sum(%[1]s);avg(%[1]s);avg(DISTINCT %[1]s);var_pop(%[1]s);stddev(%[1]s)`), extremes...),
	}
	// Floats are multiples of a power of two, so that their sums do not depend on order.
	floatKind = &kind{
		name: "float", types: list(`float8;real`), values: list(`0;1;0.5;1.5;2.5;-2.5;-0.25;3;10`),
		bounds: list(`0.1;1;'NaN';'Infinity';1e30`), canonical: "(%s + 0)",
		operations: list(`({float} + {float});({float} - {int});({float} * {small});({float} / 2);round({float});floor({float});abs({float});({int})::float8`),
		aggregates: append(list(`sum(%[1]s);avg(%[1]s);percentile_cont(0.5) WITHIN GROUP (ORDER BY %[1]s)`), extremes...),
	}
	textKind = &kind{
		name: "text", types: list(`text;varchar(6);varchar`), values: list(`;a;a;a ;A;ab;abc;b;b c; a;é;a%;it's`),
		bounds: list(`'abcdefghij';'a'::char(3);'a '::varchar;'b'::name`),
		operations: list(`({text} || {text});({text} || {int});({char} || {text});upper({text});substr({text}, {small});left({text}, {small})
			substring({text} FROM {small} FOR 2);trim({text});trim(LEADING 'a' FROM {text});replace({text}, 'a', {text});({char})::text
			({text})::varchar(2);lpad({text}, 4, '*');concat({text}, {num}, {char});concat_ws('-', {bool}, {date});({num})::text;({span})::text
			({json} ->> 'a');jsonb_typeof({json});to_char({ts}, 'YYYY-MM-DD HH24');array_to_string({ints}, ',', '*');format('%s:%L', {int}, {text})`),
		aggregates: append(list(`string_agg(%[1]s, ',' ORDER BY %[1]s);mode() WITHIN GROUP (ORDER BY %[1]s)`), extremes...),
	}
	charKind = &kind{
		name: "char", types: list(`char(4);char(3)`), values: list(`;a;a ;ab;abc;b; a;é`),
		bounds: list(`'a      ';'abcdefg';'a '::text;'a '::varchar`), canonical: "(%s)::char(4)",
		operations: list(`({text})::char(2);({char})::char(4)`), aggregates: extremes,
	}
	boolKind = &kind{
		name: "bool", types: list(`boolean`), values: list(`t;f`), bounds: list(`true;false`),
		operations: list(`({bool} AND {bool});({bool} OR {bool});(NOT {bool});({bool} IS TRUE);({bool} IS NOT FALSE);({bool} IS UNKNOWN)
			({int} {op} {num});({int} {op} {float});({char} {op} {text});({date} {op} {ts});({ts} {op} {tstz})
			({text} LIKE 'a%');({text} NOT LIKE '_');({char} LIKE 'a%');({text} ILIKE {=text});({text} ~ '^a.');({text} SIMILAR TO '(a|b)%')
			({int} {op} ANY ({ints}));({int} {op} ALL ({ints}));({ints} @> {ints});({json} ? 'a');({json} @> {json})
			(({int}, {text}) {op} ({int}, {text}));(({int}, {int}) IN (({int}, {int}), ({=int}, {=int})));(({int}, {date}) IS NULL)
			(({int}, {num}) IS NOT NULL);(({int}, {text}) IS DISTINCT FROM ({int}, {text}));(({date}, {date}) OVERLAPS ({date}, {span}))`),
		aggregates: list(`bool_and(%[1]s);bool_or(%[1]s)`),
	}
	dateKind = &kind{
		name: "date", types: list(`date`), values: list(`2020-01-31;2020-02-29;2021-02-28;2021-03-14;2021-03-31;1999-12-31`),
		bounds:     list(`'infinity';'2020-02-29 12:00'::timestamp;'2021-03-14 00:00'::timestamptz`),
		operations: list(`({date} + {small});({date} - {small});({ts})::date;({tstz})::date`), aggregates: extremes,
	}
	clockReadings = list(`2020-01-31 23:30;2020-02-29 00:00;2021-03-13 02:30;2021-03-14 02:30;2021-11-06 01:30;2021-11-07 01:30:00.5`)
	tsKind        = &kind{
		name: "ts", types: list(`timestamp;timestamp(0)`), values: clockReadings, bounds: list(`'-infinity';'2020-02-29'::date;'2021-03-14 07:00+00'::timestamptz`),
		operations: list(`({ts} + {span});({ts} - {span});({date} + {span});date_trunc('month', {ts});({tstz} AT TIME ZONE 'Europe/Paris');({tstz})::timestamp`),
		aggregates: extremes,
	}
	tstzKind = &kind{
		name: "tstz", types: list(`timestamptz`), values: clockReadings, bounds: list(`'infinity';'2020-02-29'::date;'2021-03-14 02:30'::timestamp`),
		operations: list(`({tstz} + {span});({tstz} - {span});date_trunc('day', {tstz});({ts} AT TIME ZONE 'America/New_York');({date})::timestamptz`),
		aggregates: extremes,
	}
	spanKind = &kind{
		name: "span", types: list(`interval`), values: list(`0;1 day;24 hours;1 mon;30 days;-1 mon;1 year 1 day;90 min`),
		bounds: list(`'10:00'::time`), canonical: "justify_interval(%s)",
		operations: list(`({span} + {span});(- {span});({span} * 1.5);({span} / 4);({tstz} - {tstz});age({ts}, {ts})`),
		aggregates: append(list(`sum(%[1]s);avg(%[1]s)`), extremes...),
	}
	jsonKind = &kind{
		name: "json", types: list(`jsonb`), values: list(`null;1;"a";[];[1, "a"];{"a": 1};{"a": {"a": null}, "b": [2]}`), bounds: list(`'{}'`),
		operations: list(`({json} -> 'a');({json} #> '{b,0}');({json} || {json});to_jsonb({int});jsonb_build_object('a', {text}, 'b', {ints})`),
		aggregates: list(`jsonb_agg(%[1]s ORDER BY %[1]s)`),
	}
	intsKind = &kind{
		name: "ints", types: list(`int[]`), values: list(`{};{1};{1,2};{2,1};{3,NULL};{NULL}`), bounds: list(`'{{1}}'`),
		operations: list(`ARRAY[{int}, {int}]::int[];({ints} || {ints});({ints} || ({int})::int);({ints})[{small}:2];array_remove({ints}, 1)`),
		aggregates: extremes,
	}

	// commonKinds repeats the kinds that should come up most.
	commonKinds = []*kind{
		intKind, intKind, intKind, intKind, intKind, intKind, numKind, numKind, textKind, textKind, textKind,
		floatKind, charKind, boolKind, dateKind, tsKind, tstzKind, spanKind, jsonKind, intsKind,
	}
)

// Templates for any kind, which {T} stands for.
var (
	conditionals = list(`coalesce({T}, {T});nullif({T}, {T});greatest({T}, {T});least({T}, {T}, {T})
		CASE WHEN {bool} THEN {T} ELSE {T} END;CASE {int} WHEN {=int} THEN {T} WHEN {int} THEN {T} END`)
	comparisons = list(`({T} {op} {T});({T} = {T});({T} {op} {=T});({T} IS NULL);({T} IS NOT NULL);({T} IS DISTINCT FROM {T});({T} IS NOT DISTINCT FROM {T})
		({T} BETWEEN {T} AND {T});({T} NOT BETWEEN SYMMETRIC {=T} AND {=T});({T} IN ({=T}, {=T}, {=T}));({T} NOT IN ({=T}, {T}))`)
	operators = list(`=;=;<>;<;<=;>;>=`)
)

// edges are values at the limits of their types, for expressions that may fail.
var edges = list(`0;1;-1;2;7;32767::smallint;(-32768)::smallint;2147483647;(-2147483648);2147483648;9223372036854775807;(-9223372036854775808)
	9223372036854775808;0.5;1.5;2.5;(-2.5);0.000;1e-20;32767.5;2147483647.5;99.995;'NaN'::numeric;2.5::float8;3.5::real;1e308::float8
	'Infinity'::float8;NULL;NULL::int;'1';' 12 ';'1.5';'abc';'';'abc  '::text;'ab  '::char(4);'12'::varchar;true;'2020-01-31'::date
	'2021-03-14 01:30'::timestamptz;'2020-02-29 23:59:59.5'::timestamp;'1 mon 1 day'::interval;'23:00'::time;ARRAY[1, 2];'{"a": 1}'::jsonb`)

// In these templates {edge} is one of edges.
var riskyOperations = list(`{edge} + {edge};{edge} - {edge};{edge} * {edge};{edge} / {edge};{edge} % {edge};{edge} || {edge};{edge} {op} {edge};- {edge}
	({edge})::smallint;({edge})::int;({edge})::bigint;({edge})::numeric;({edge})::numeric(4,2);({edge})::real;({edge})::text;({edge})::varchar(2)
	({edge})::char(3);({edge})::boolean;({edge})::date;({edge})::timestamp(0);({edge})::interval;({edge})::jsonb
	abs({edge});round({edge});round({edge}, 2);sqrt({edge});length({edge});to_jsonb({edge});pg_typeof({edge});mod({edge}, {edge});sum({edge});avg({edge});max({edge})
	coalesce({edge}, {edge});nullif({edge}, {edge});greatest({edge}, {edge});ARRAY[{edge}, {edge}];CASE WHEN true THEN {edge} ELSE {edge} END
	{edge} IN ({edge}, {edge});{edge} UNION ALL SELECT {edge};{edge} IS DISTINCT FROM {edge};ROW({edge}, {edge});1 LIMIT {edge}`)

// These may fail on some row of a table, but each in one way only. They use id
// because PostgreSQL evaluates a constant even if the table is empty.
var riskyRowOperations = list(`{int} / (id % 7);({int} + id) * 1000000000;(({int} + id) * 2000)::smallint;{num} / (id % 7)
	({num} * id)::numeric(3,1);({text} || id)::int;sqrt({num} + id - 2);ln({num} * id)`)
