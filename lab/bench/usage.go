package bench

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Usage is what a server's processes have used, those that have ended included.
type Usage struct {
	CPU     time.Duration
	Written int64 // bytes sent to storage
}

func (u Usage) minus(before Usage) Usage {
	return Usage{u.CPU - before.CPU, u.Written - before.Written}
}

// clockTick is the unit of the times in /proc.
const clockTick = 10 * time.Millisecond

// Fields of /proc/PID/stat, counted from the one after the program's name.
const (
	parentField    = 1
	firstTimeField = 11 // user and system time, then the same of the children that have ended
)

func statOf(pid int) []string {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)) // empty if the process has ended
	return strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
}

// family returns a process and its children.
func family(pid int) []int {
	pids := []int{pid}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if other, err := strconv.Atoi(entry.Name()); err == nil {
			if stat := statOf(other); len(stat) > parentField && stat[parentField] == strconv.Itoa(pid) {
				pids = append(pids, other)
			}
		}
	}
	return pids
}

// usageOf reads until two readings list the same processes, for one that ends meanwhile would be missed.
func usageOf(root int) Usage {
	for {
		var total Usage
		pids := family(root)
		for _, pid := range pids {
			if stat := statOf(pid); len(stat) > firstTimeField+4 {
				for _, field := range stat[firstTimeField:][:4] {
					ticks, _ := strconv.ParseInt(field, 10, 64)
					total.CPU += time.Duration(ticks) * clockTick
				}
			}
			counters, _ := os.ReadFile(fmt.Sprintf("/proc/%d/io", pid))
			if written, ok := numberAfter(string(counters), "\nwrite_bytes:"); ok {
				total.Written += int64(written)
			}
		}
		if len(family(root)) == len(pids) {
			return total
		}
	}
}

// memoryCap is a control group, below the one that this process is in.
type memoryCap struct{ dir string }

func newMemoryCap(megabytes int) (*memoryCap, error) {
	groups, _ := os.ReadFile("/proc/self/cgroup")
	var parent, limitFile string
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) == 3 && fields[1] == "memory":
			parent, limitFile = filepath.Join("/sys/fs/cgroup/memory", fields[2]), "memory.limit_in_bytes"
		case len(fields) == 3 && fields[1] == "" && parent == "":
			parent, limitFile = filepath.Join("/sys/fs/cgroup", fields[2]), "memory.max"
		}
	}
	if parent == "" {
		return nil, fmt.Errorf("%w: a memory cap needs control groups", ErrUnavailable)
	}
	dir, err := os.MkdirTemp(parent, "ebresdb-bench-")
	if err == nil {
		if err = os.WriteFile(filepath.Join(dir, limitFile), []byte(strconv.Itoa(megabytes<<20)), 0); err != nil {
			err = errors.Join(err, os.Remove(dir))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%w: a memory cap needs a control group: %w", ErrUnavailable, err)
	}
	return &memoryCap{dir}, nil
}

func (m *memoryCap) add(pids []int) error {
	for _, pid := range pids {
		if err := os.WriteFile(filepath.Join(m.dir, "cgroup.procs"), []byte(strconv.Itoa(pid)), 0); err != nil && len(statOf(pid)) > 0 {
			return err
		}
	}
	return nil
}

func (m *memoryCap) remove() error { return os.Remove(m.dir) }
