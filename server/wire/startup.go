package wire

import (
	"strings"
	"unicode"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// The codes with which a first packet begins, other than a protocol version.
const (
	CancelRequest = 80877102
	SSLRequest    = 80877103
	GSSENCRequest = 80877104
)

// Parameter is a setting that a client asks for.
type Parameter struct{ Name, Value string }

// Startup is a decoded StartupMessage.
type Startup struct {
	Minor          int // of the protocol's version
	User, Database string
	Settings       []Parameter // in the order in which they take effect
	Extensions     []string    // the _pq_ options, none of which we know
}

// DecodeStartup takes any minor version of protocol 3, which pgproto3 does not.
func DecodeStartup(body []byte) (*Startup, error) {
	f := fields{rest: body}
	major, minor := f.count(), f.count()
	if major != 3 {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "unsupported frontend protocol %d.%d: server supports 3.0", major, minor)
	}
	m := &Startup{Minor: minor}
	for name := f.cstring(); len(name) > 0; name = f.cstring() {
		if err := m.add(string(name), string(f.cstring())); err != nil {
			return nil, err
		}
	}
	if err := f.end(); err != nil {
		return nil, err
	}
	if m.User == "" {
		return nil, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "no user name specified in startup packet")
	}
	return m, nil
}

func (m *Startup) add(name, value string) error {
	switch {
	case name == "user":
		m.User = value
	case name == "database":
		m.Database = value
	case name == "options":
		options, err := parseOptions(value)
		m.Settings = append(options, m.Settings...)
		return err
	case name == "replication":
		if value != "false" && value != "off" && value != "no" && value != "0" {
			return sqlerr.Unsupported("replication")
		}
	case strings.HasPrefix(name, "_pq_."):
		m.Extensions = append(m.Extensions, name)
	default:
		m.Settings = append(m.Settings, Parameter{name, value})
	}
	return nil
}

// parseOptions reads a command line of -c name=value and --name=value.
func parseOptions(line string) (settings []Parameter, _ error) {
	for words := splitWords(line); len(words) > 0; words = words[1:] {
		word := words[0]
		if word == "-c" && len(words) > 1 {
			words = words[1:]
			word += words[0]
		}
		name, value, ok := strings.Cut(word, "=")
		if !ok || (!strings.HasPrefix(name, "-c") && !strings.HasPrefix(name, "--")) {
			return nil, sqlerr.New(sqlerr.SyntaxError, "invalid command-line argument for server process: %s", name)
		}
		settings = append(settings, Parameter{strings.ReplaceAll(name[2:], "-", "_"), value})
	}
	return settings, nil
}

// splitWords splits at spaces, but for those after a backslash.
func splitWords(line string) (words []string) {
	var word []rune
	escaped := false
	for _, r := range line + "  " {
		switch {
		case !escaped && r == '\\':
			escaped = true
		case escaped || !unicode.IsSpace(r):
			word, escaped = append(word, r), false
		case word != nil:
			words, word = append(words, string(word)), nil
		}
	}
	return words
}
