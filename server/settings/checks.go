package settings

import (
	"regexp"
	"strings"

	"github.com/ebresdb/ebresdb/server/charset"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// only makes a setting refuse every value but its default.
func only(d *Definition) *Definition {
	d.check = func(value string) (string, error) {
		if value != d.Default {
			return "", sqlerr.Unsupported("%s = %q", d.Name, value)
		}
		return value, nil
	}
	return d
}

func isoDateStyle(value string) (string, error) {
	for word := range strings.SplitSeq(strings.ToLower(value), ",") {
		switch strings.TrimSpace(word) {
		case "iso", "mdy", "us", "noneuro", "noneuropean", "default":
		case "sql", "postgres", "german", "dmy", "ymd", "euro", "european":
			return "", sqlerr.Unsupported(`a DateStyle other than "ISO, MDY"`)
		default:
			return "", invalid("DateStyle", value)
		}
	}
	return "ISO, MDY", nil
}

func plainLocale(value string) (string, error) {
	if language, _, _ := strings.Cut(value, "."); language != "C" && language != "POSIX" {
		return "", sqlerr.Unsupported("locale %q", value)
	}
	return value, nil
}

func printableName(value string) (string, error) {
	name := []byte(value[:min(len(value), 63)])
	for i, c := range name {
		if c < ' ' || c > '~' {
			name[i] = '?'
		}
	}
	return string(name), nil
}

func encodingName(value string) (string, error) {
	encoding, ok := charset.Lookup(value)
	if !ok {
		return "", invalid("client_encoding", value).WithHint("Available values: %s.", strings.Join(charset.Names, ", "))
	}
	return encoding.String(), nil
}

var intervalZone = regexp.MustCompile(`^INTERVAL '([-+]?)(\d+)(?::(\d\d))?(?::00| hours?)?'$`)

func zoneName(value string) (string, error) {
	if part := intervalZone.FindStringSubmatch(value); part != nil {
		value = part[1] + FormatNumber(Number(part[2])+Number(part[3])/60)
	}
	zone, err := types.LoadZone(value)
	if err != nil {
		return "", err
	}
	return zone.String(), nil
}

func joinWith(separator string) func([]string) string {
	return func(items []string) string { return strings.Join(items, separator) }
}

func joinNames(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = types.QuoteIdent(item)
	}
	return strings.Join(quoted, ", ")
}

const listedName = `"(?:[^"]|"")*"|[^\s,"][^\s,]*`

var (
	oneName  = regexp.MustCompile(listedName)
	allNames = regexp.MustCompile(`^\s*(?:(?:` + listedName + `)\s*(?:,\s*(?:` + listedName + `)\s*)*)?$`)
)

func nameList(value string) (string, error) {
	if !allNames.MatchString(value) {
		return "", invalid("search_path", value).WithDetail("List syntax is invalid.")
	}
	return value, nil
}

// SplitNames returns the names in a checked search_path.
func SplitNames(value string) []string {
	names := oneName.FindAllString(value, -1)
	for i, name := range names {
		if name[0] == '"' {
			names[i] = strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
		} else {
			names[i] = strings.ToLower(name)
		}
	}
	return names
}
