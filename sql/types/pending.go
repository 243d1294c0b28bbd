package types

import "time"

type (
	jsonForm      struct{ anyForm }
	jsonbForm     struct{ anyForm }
	dateForm      struct{ anyForm }
	timeForm      struct{ anyForm }
	timeTZForm    struct{ anyForm }
	intervalForm  struct{ anyForm }
	timestampForm struct {
		anyForm
		zoned bool
	}
)

func appendJSONBKey(dst []byte, s string) []byte { return appendStringKey(dst, s) }

// LoadZone returns the zone that SET TimeZone names.
func LoadZone(name string) (*time.Location, error) { return time.LoadLocation(name) }

// ParseWithTypmod is Parse for a constant whose type has a modifier, which it does not apply.
func (t *Type) ParseWithTypmod(env *Env, s string, _ int32) (Value, error) { return t.Parse(env, s) }
