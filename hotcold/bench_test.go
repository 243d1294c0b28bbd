package hotcold

import (
	"flag"
	"sync/atomic"
	"testing"
)

var benchLog = flag.String("log", "", "the access log for BenchmarkLog")

type countedLog struct {
	Log
	read atomic.Int64
}

func (c *countedLog) ReadAt(ids []uint64, position int64) error {
	c.read.Add(int64(len(ids)))
	return c.Log.ReadAt(ids, position)
}

// BenchmarkLog times finding 100,000 hot records, beside only reading the log.
func BenchmarkLog(b *testing.B) {
	if *benchLog == "" {
		b.Skip("needs -log")
	}
	log, err := Open(b.Context(), *benchLog)
	must(b, err)
	defer log.Close()
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			must(b, batches(b.Context(), log, func([]uint64, int64) {}))
		}
	})
	classify := func(name, method string, log Log) {
		b.Run(name, func(b *testing.B) {
			counted := &countedLog{Log: log}
			for b.Loop() {
				hotIDs(b, counted, Options{Method: method, Hot: 100_000})
			}
			b.ReportMetric(100*float64(counted.read.Load())/float64(int64(b.N)*log.Len()), "%read")
		})
	}
	for _, method := range Methods()[:4] {
		classify(method, method, log)
	}
	classify("backward-on-a-tenth", "backward", section{log, 0, log.Len() / 10})
}
