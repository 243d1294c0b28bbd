package bench

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server/servertest"
)

func TestRatioPairsTheRounds(t *testing.T) {
	rates := func(rates ...float64) (samples []Sample) {
		for _, rate := range rates {
			samples = append(samples, Sample{Work: 2 * rate, Elapsed: 2 * time.Second})
		}
		return samples
	}
	middle, lowest, highest := Result{Ours: rates(30, 10, 80), Theirs: rates(10, 10, 40)}.Ratio()
	if middle != 2 || lowest != 1 || highest != 3 {
		t.Errorf("ratio %v, from %v to %v", middle, lowest, highest)
	}
}

func TestReportReadsFiguresAndNamesAMissingOne(t *testing.T) {
	r := newReport("A - Count: 1\nB - Takes(s): 9.5, Count: 27, Sum: 3\n", nil)
	if count, takes := r.number("B -", "Count:"), r.number("Takes(s):"); count != 27 || takes != 9.5 || r.err != nil {
		t.Errorf("read %v and %v: %v", count, takes, r.err)
	}
	if r.number("C -", "Count:"); r.err == nil {
		t.Error("a missing figure is no error")
	}
}

func TestBothServersAreMeasured(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("starts two servers, and reads /proc")
	}
	testenv.Program(t, "initdb")
	testenv.Program(t, "pgbench")
	chosen := slices.DeleteFunc(Workloads(), func(w *Workload) bool { return w.Name != "recovery" && w.Name != "load" })
	options := Options{Binary: servertest.Binary(t), Rounds: 1, Duration: time.Second, Scale: 0.02, Progress: func(string) {}}
	var work []float64
	err := Run(t.Context(), chosen, options, func(result Result, unavailable error) {
		if unavailable != nil {
			t.Fatal(unavailable)
		}
		for _, sample := range slices.Concat(result.Ours, result.Theirs) {
			if work = append(work, sample.Work); sample.Elapsed <= 0 || result.Workload.Name == "load" && sample.CPU <= 0 {
				t.Errorf("%s: %+v", result.Workload.Name, sample)
			}
		}
	})
	if want := []float64{800, 800, 100_000, 100_000}; err != nil || !slices.Equal(work, want) {
		t.Errorf("work %v, want %v: %v", work, want, err)
	}
}
