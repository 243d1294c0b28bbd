package trace

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Format is a way of storing a trace.
type Format string

// The formats. The empty Format asks a Reader to find out.
const (
	// Native is CSV that holds all of a policy.Access.
	Native Format = "native"
	// CSV is any table of requests, such as WATT's or CloudPhysics's. It is
	// written with the four required columns of Native.
	CSV Format = "csv"
	// MSR is the block trace of MSR Cambridge. It can only be read.
	MSR Format = "msr"
	// LIS is the ARC paper's "first_block count ignored ignored": all reads.
	LIS Format = "lis"
	// Plain is one page number a line, as in the LIRS paper: all reads.
	Plain Format = "plain"
	// OracleGeneral is libCacheSim's binary format: all reads.
	OracleGeneral Format = "oracleGeneral"
)

// ParseFormat reads a format's name in any case; "auto" is the empty Format.
func ParseFormat(name string) (Format, error) {
	switch strings.ToLower(name) {
	case "", "auto":
		return "", nil
	case "native":
		return Native, nil
	case "csv", "tsv", "watt":
		return CSV, nil
	case "msr":
		return MSR, nil
	case "lis", "arc":
		return LIS, nil
	case "plain", "lirs", "txt":
		return Plain, nil
	case "oraclegeneral", "oracle-general", "oracle":
		return OracleGeneral, nil
	}
	return "", fmt.Errorf("unknown trace format %q: want auto, native, csv, msr, lis, plain or oracleGeneral", name)
}

const (
	nativeVersion = 1
	pageBytes     = 8192
)

// The words of the native format.
var (
	patternWords = []string{
		policy.Random: "random", policy.Scan: "scan", policy.Loop: "loop", policy.Bulk: "bulk", policy.Vacuum: "vacuum",
	}
	kindWords = []string{
		policy.UnknownKind: "", policy.Heap: "heap", policy.IndexInner: "inner", policy.IndexLeaf: "leaf", policy.Overflow: "overflow",
	}
)
