package protocol

import (
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var rewrite = flag.Bool("rewrite", false, "rewrite the replies in testdata with PostgreSQL's")

// A script has one message a line. Fields are separated by " | ", and values take Go's escapes.
//
//	Q text                                Query
//	P name | text | oid oid               Parse
//	B portal | statement | formats | value | value
//	                                      Bind; formats are those of parameters, a slash, and those of results
//	DS name, DP name, CS name, CP name    Describe or Close a statement or a portal
//	E portal | rows                       Execute
//	S, H, d data, c, f                    Sync, Flush, CopyData, CopyDone, CopyFail
//	< replies                             up to ReadyForQuery or CopyInResponse; <3 takes three messages
func TestScripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.test")
	if err != nil || len(paths) == 0 {
		t.Fatal("no scripts", err)
	}
	var address string
	if *rewrite {
		address = testenv.Postgres(t).Addr()
	} else {
		address = servertest.InMemory(t, server.Config{}).Addr()
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { play(t, login(t, address), path) })
	}
}

func play(t *testing.T, c *client, path string) {
	script, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(script), "\n")
	for i, line := range lines {
		word, rest, _ := strings.Cut(line, " ")
		switch {
		case word == "" || word == "#":
		case word[0] == '<':
			got := c.replies(number(word[1:]))
			if lines[i] = word + " " + got; got != rest && !*rewrite {
				t.Errorf("%s:%d: after %s\n got: %s\nwant: %s", path, i+1, lines[i-1], got, rest)
			}
		default:
			c.Send(message(word, rest))
		}
	}
	if *rewrite {
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func number(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func numbers[N int16 | uint32](text string) (list []N) {
	for word := range strings.FieldsSeq(text) {
		list = append(list, N(number(word)))
	}
	return list
}

func unescape(text string) []byte {
	if text == "NULL" {
		return nil
	}
	plain, err := strconv.Unquote(`"` + strings.ReplaceAll(text, `"`, `\"`) + `"`)
	if err != nil {
		panic(text)
	}
	return []byte(plain)
}

func message(kind, rest string) pgproto3.FrontendMessage {
	fields := strings.Split(rest, "|")
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	given := len(fields)
	fields = append(fields, "", "")
	switch kind {
	case "Q":
		return &pgproto3.Query{String: string(unescape(rest))}
	case "P":
		return &pgproto3.Parse{Name: fields[0], Query: string(unescape(fields[1])), ParameterOIDs: numbers[uint32](fields[2])}
	case "B":
		in, out, _ := strings.Cut(fields[2], "/")
		m := &pgproto3.Bind{DestinationPortal: fields[0], PreparedStatement: fields[1],
			ParameterFormatCodes: numbers[int16](in), ResultFormatCodes: numbers[int16](out)}
		for _, value := range fields[3:max(given, 3)] {
			m.Parameters = append(m.Parameters, unescape(value))
		}
		return m
	case "DS", "DP":
		return &pgproto3.Describe{ObjectType: kind[1], Name: rest}
	case "CS", "CP":
		return &pgproto3.Close{ObjectType: kind[1], Name: rest}
	case "E":
		return &pgproto3.Execute{Portal: fields[0], MaxRows: uint32(number(fields[1]))}
	case "d":
		return &pgproto3.CopyData{Data: unescape(rest)}
	}
	return map[string]pgproto3.FrontendMessage{"S": &pgproto3.Sync{}, "H": &pgproto3.Flush{}, "c": &pgproto3.CopyDone{}, "f": &pgproto3.CopyFail{}}[kind]
}
