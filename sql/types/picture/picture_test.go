package picture

import (
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/sql/types/calendar"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// The recorded answers of package builtin hold the output itself against PostgreSQL's.

func TestTimestampsReadBack(t *testing.T) {
	templates := []string{
		"YYYY-MM-DD HH24:MI:SS.US", "FMDay, FMDDth FMMonth YYYY BC, HH12:MI:SS.FF6 a.m.", "IYYY-IW-ID SSSS US", "YYYYDDDHH24MISSUS", "J HH24 MI SS US",
	}
	for ts := calendar.FromTime(time.Date(1999, 12, 25, 0, 0, 0, 0, time.UTC)); ts < 2000*calendar.Day; ts += 11*calendar.Day + 3661_000_007 {
		for _, template := range templates {
			text, _ := FormatTimestamp(ts, nil, template)
			if r, err := ParseTime(text, template); err != nil || r.Date*calendar.Day+r.Micros != ts {
				t.Fatalf("%q by %q read back as %+v, %v", text, template, r, err)
			}
		}
	}
}

func TestNumbersReadBack(t *testing.T) {
	for _, template := range []string{"9G999D99", "S0000.00", "9999.99MI", "FM9,990.00", "9999.99PR"} {
		for cents := int64(-999999); cents < 1000000; cents += 7919 {
			text, _ := FormatNumber(decimal.New(cents, 2), 0, template)
			if d, err := ParseNumber(text, template); err != nil || d.Cmp(decimal.New(cents, 2)) != 0 {
				t.Fatalf("%q by %q read back as %s, %v", text, template, d, err)
			}
		}
	}
}
