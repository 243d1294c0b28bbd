package calendar

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // so that zones work on a machine that has none

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// abbreviations are the common zone abbreviations, in hours east of Greenwich.
var abbreviations = map[string]float64{
	"utc": 0, "gmt": 0, "z": 0, "zulu": 0, "ut": 0, "uct": 0, "wet": 0, "bst": 1, "cet": 1, "met": 1, "wat": 1,
	"cest": 2, "mest": 2, "eet": 2, "sast": 2, "ist": 2, "eest": 3, "msk": 3, "eat": 3, "idt": 3, "pkt": 5, "npt": 5.75,
	"ict": 7, "hkt": 8, "sgt": 8, "awst": 8, "jst": 9, "kst": 9, "acst": 9.5, "aest": 10, "acdt": 10.5, "aedt": 11,
	"nzst": 12, "nzdt": 13, "ndt": -2.5, "brt": -3, "art": -3, "adt": -3, "nst": -3.5, "ast": -4, "edt": -4,
	"est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8, "akdt": -8, "akst": -9, "hst": -10,
}

// SessionZone returns the zone that the TimeZone setting names: hours east of
// Greenwich, a name from the IANA database in any case, or a POSIX offset.
func SessionZone(name string) (*time.Location, error) {
	if hours, err := strconv.ParseFloat(name, 64); err == nil && math.Abs(hours) < 168 {
		offset := int32(hours * 3600)
		return time.FixedZone(fmt.Sprintf("<%s>%s", AppendOffset(nil, offset), AppendOffset(nil, -offset)), int(offset)), nil
	}
	if zone := namedZone(name); zone != nil {
		return zone, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "TimeZone": "%s"`, name)
}

// LookupZone returns the zone that a value or AT TIME ZONE names, which may be an abbreviation.
func LookupZone(name string) (*time.Location, error) {
	if hours, ok := abbreviations[strings.ToLower(name)]; ok {
		return time.FixedZone("", int(hours*3600)), nil
	}
	if zone := namedZone(name); zone != nil {
		return zone, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, name)
}

var (
	loadedZones sync.Map // lower-case IANA name to *time.Location
	ianaName    = regexp.MustCompile(`^[a-z][a-z0-9_+/-]{1,48}$`)
	nameWord    = regexp.MustCompile(`[a-z]+`)
	posixZone   = regexp.MustCompile(`^(?:[a-z]*|<[^>]*>)([+-]?)(\d{1,3})(?::(\d\d?))?(?::(\d\d?))?$`)

	// oddCapitals are the words of IANA names that do not just begin with a capital.
	oddCapitals = map[string]string{
		"us": "US", "gmt": "GMT", "utc": "UTC", "uct": "UCT", "act": "ACT", "nsw": "NSW", "of": "of", "es": "es", "au": "au",
		"mcmurdo": "McMurdo", "dumontdurville": "DumontDUrville", "easterisland": "EasterIsland",
	}
)

func namedZone(name string) *time.Location {
	lower := strings.ToLower(name)
	if zone, ok := loadedZones.Load(lower); ok {
		return zone.(*time.Location)
	}
	if ianaName.MatchString(lower) && !strings.Contains(lower, "//") && lower != "local" {
		for _, spelling := range []string{nameWord.ReplaceAllStringFunc(lower, capitalize), strings.ToUpper(name), name} {
			if zone, err := time.LoadLocation(spelling); err == nil {
				loadedZones.Store(lower, zone)
				return zone
			}
		}
	}
	return parsePOSIXZone(lower)
}

func capitalize(word string) string {
	if odd, ok := oddCapitals[word]; ok {
		return odd
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

// parsePOSIXZone reads a fixed zone such as utc+3, whose sign counts westwards.
func parsePOSIXZone(name string) *time.Location {
	m := posixZone.FindStringSubmatch(name)
	if m == nil {
		return nil
	}
	offset := 0
	for i, limit := range []int{168, 60, 60} {
		n, _ := strconv.Atoi(m[2+i])
		if n >= limit {
			return nil
		}
		offset = offset*60 + n
	}
	if m[1] != "-" {
		offset = -offset
	}
	return time.FixedZone(strings.ToUpper(name), offset)
}

// OffsetAt returns how many seconds zone is east of Greenwich at an instant.
func OffsetAt(ts int64, zone *time.Location) int32 {
	if zone == time.UTC {
		return 0
	}
	_, offset := ToTime(ts).In(zone).Zone()
	return int32(offset)
}

// OffsetOfLocal is OffsetAt for a reading of the local clock. A reading that a
// clock change skips takes the offset from before it; one that it repeats, from after.
func OffsetOfLocal(local int64, zone *time.Location) int32 {
	before, after := OffsetAt(local-Day, zone), OffsetAt(local+Day, zone)
	if before == after || OffsetAt(local-int64(after)*Second, zone) == after {
		return after
	}
	return before
}

// ToLocal returns what the clocks of zone show at an instant.
func ToLocal(ts int64, zone *time.Location) int64 {
	if !IsFinite(ts) {
		return ts
	}
	return ts + int64(OffsetAt(ts, zone))*Second
}

// FromLocal returns the instant at which the clocks of zone show local.
func FromLocal(local int64, zone *time.Location) (int64, error) {
	if !IsFinite(local) {
		return local, nil
	}
	return shift(local, -int64(OffsetOfLocal(local, zone))*Second)
}

// LookupOffsetOrZone is LookupZone, except that +2 is east of Greenwich, as in a timestamp.
func LookupOffsetOrZone(name string) (*time.Location, error) {
	if len(name) > 1 && (name[0] == '+' || name[0] == '-') {
		if offset, err := parseOffset(name); err == nil {
			return time.FixedZone("", int(offset)), nil
		}
	}
	return LookupZone(name)
}
