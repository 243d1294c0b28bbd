package builtin

import (
	"golang.org/x/text/unicode/norm"

	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	function("normalize(text, text = NFC) text", inNormalForm(func(form norm.Form, s string) (value, error) { return joined(form.String(s)) }))
	function("is_normalized(text, text = NFC) bool", inNormalForm(func(form norm.Form, s string) (value, error) {
		return types.NewBool(form.IsNormalString(s)), nil
	}))
}

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

func inNormalForm(f func(form norm.Form, s string) (value, error)) CallFunc {
	return try2(func(s, name string) (value, error) {
		form, ok := normalForms[upper(name)]
		if !ok {
			return null, errParameter("invalid normalization form: %s", name)
		}
		return f(form, s)
	})
}
