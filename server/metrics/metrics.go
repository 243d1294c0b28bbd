// Package metrics serves a server's counters to Prometheus, and Go's profiles.
//
// It is part of the engine's inside, not of the offered Go API.
package metrics

import (
	"net/http"
	"net/http/pprof"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/ebresdb/ebresdb/server/session"
)

// Handler answers /metrics and /debug/pprof/.
func Handler(cluster *session.Cluster) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{cluster}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
	return mux
}

// collector reads the engine's own counters at each scrape, so that statements pay nothing for it.
type collector struct{ *session.Cluster }

// Describe sends nothing, which lets the set of metrics vary.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	emitter := func(kind prometheus.ValueType) func(name, help string, value int64, label ...string) {
		return func(name, help string, value int64, label ...string) {
			labels := prometheus.Labels{}
			if label != nil {
				labels[label[0]] = label[1]
			}
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc("ebresdb_"+name, help, nil, labels), kind, float64(value))
		}
	}
	counter, gauge := emitter(prometheus.CounterValue), emitter(prometheus.GaugeValue)

	pool := c.Store.Pool().Stats()
	gauge("buffer_frames", "The size of the pool in pages.", pool.Frames, "policy", pool.Policy)
	gauge("buffer_dirty", "Pages that are dirty.", pool.Dirty)
	counter("buffer_requests_total", "Page requests.", pool.Requests)
	counter("buffer_hits_total", "Requests that found their page in the pool.", pool.Hits)
	counter("buffer_reads_total", "Pages read.", pool.Reads)
	for cause, pages := range map[string]int64{"eviction": pool.EvictionWrites, "background": pool.BackgroundWrites, "checkpoint": pool.CheckpointWrites} {
		counter("buffer_writes_total", "Pages written.", pages, "cause", cause)
	}

	store := c.Store.Stats()
	counter("checkpoints_total", "Checkpoints finished.", store.Checkpoints)
	counter("wal_bytes_total", "Bytes appended to the log.", store.LogBytes)
	counter("wal_syncs_total", "Syncs of the log.", store.LogSyncs)
	gauge("wal_size_bytes", "The size of the log's files.", store.LogSize)

	for state, sessions := range c.States() {
		gauge("sessions", "Sessions of clients.", int64(sessions), "state", state)
	}
	counter("connections_total", "Logins that succeeded.", c.Counters.Connections.Load())
	counter("refused_logins_total", "Logins that failed.", c.Counters.RefusedLogins.Load())
	counter("errors_total", "Errors sent to clients.", c.Counters.Errors.Load())
	counter("panics_total", "Panics that were contained.", c.Counters.Panics.Load())
}
