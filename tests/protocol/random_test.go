package protocol

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var conversations = flag.Int("conversations", 15, "how many random conversations to hold")

var statements = []string{
	"BEGIN", "BEGIN", "BEGIN", "COMMIT", "ROLLBACK", "ROLLBACK", "COMMIT AND CHAIN", "SAVEPOINT a", "SAVEPOINT b", "RELEASE a", "ROLLBACK TO a", "ROLLBACK TO b",
	"SET TRANSACTION READ ONLY", "SET application_name = 'x'", "SET LOCAL application_name = 'y'", "RESET ALL", "SHOW application_name", "",
	"SELECT n FROM t ORDER BY n", "SELECT n FROM t ORDER BY n", "SELECT 10 / (n - 2) FROM generate_series(1, 3) n", "SELECT absent",
	"INSERT INTO t SELECT max(n) + 1 FROM t", "INSERT INTO t VALUES (1)", "DELETE FROM t WHERE n = (SELECT max(n) FROM t) AND n > 3 RETURNING n",
	"DECLARE c SCROLL CURSOR FOR SELECT n FROM t ORDER BY n", "DECLARE c SCROLL CURSOR WITH HOLD FOR SELECT n FROM t ORDER BY n",
	"FETCH c", "FETCH 2 c", "MOVE BACKWARD 1 c", "CLOSE c", "PREPARE s AS SELECT count(*) FROM t", "DEALLOCATE s", "LOCK t", "COPY (SELECT count(*) FROM t) TO STDOUT",
}

// randomTurn returns script lines that end in one ReadyForQuery. After a failure it leaves the old portals
// alone: both servers refuse to run them, but PostgreSQL keeps their names until the rollback.
func randomTurn(random *rand.Rand, failed bool) (lines []string) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	if failed {
		text := pick(pick(statements...), "ROLLBACK", "COMMIT", "ROLLBACK TO a", "ROLLBACK TO b")
		return strings.Split(pick("Q "+text, "P | "+text+"\nB\nE\nS"), "\n")
	}
	if random.IntN(2) == 0 {
		return []string{"Q " + pick(statements...) + pick("", "", "; "+pick(statements...))}
	}
	for range 1 + random.IntN(3) {
		statement, portal := pick("", "", "", "s"), pick("", "", "", "p")
		parse, bind, execute := "P "+statement+" | "+pick(statements...), "B "+portal+" | "+statement, "E "+portal+" | "+pick("0", "0", "2")
		switch random.IntN(8) {
		case 0:
			lines = append(lines, pick("DP "+portal, "CS "+statement, "CP "+portal, execute, parse))
		case 1:
			lines = append(lines, bind, execute)
		case 2: // only just after Parse: later, PostgreSQL describes a FETCH by the cursor that there was then
			lines = append(lines, parse, "DS "+statement)
		default:
			lines = append(lines, parse, bind, "DP "+portal, execute)
		}
	}
	return append(lines, "S")
}

// A description just before an error means nothing, and whether one is sent depends on when the error is found.
var idleDescription = regexp.MustCompile(`T\([^()]*\) E\(`)

func TestRandomConversationsMatchPostgres(t *testing.T) {
	addresses := [2]string{servertest.InMemory(t, server.Config{}).Addr(), testenv.Postgres(t).Addr()}
	for seed := range *conversations {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		clients := [2]*client{login(t, addresses[0]), login(t, addresses[1])}
		var history []string
		for turn := range 100 {
			lines := randomTurn(random, turn > 0 && strings.HasSuffix(history[turn-1], "Z(E)"))
			if turn == 0 {
				lines = []string{"Q DROP TABLE IF EXISTS t; CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3)"}
			}
			var replies [2]string
			for i, c := range clients {
				for _, line := range lines {
					kind, rest, _ := strings.Cut(line, " ")
					c.Send(message(kind, rest))
				}
				replies[i] = idleDescription.ReplaceAllString(c.replies(0), "E(")
			}
			history = append(history, strings.Join(lines, " ;; ")+"\n\t< "+replies[1])
			if replies[0] != replies[1] {
				t.Errorf("seed %d:\n%s\ngot\t< %s", seed, strings.Join(history[max(0, len(history)-4):], "\n"), replies[0])
				break
			}
		}
		clients[0].socket.Close()
		clients[1].socket.Close()
	}
}
