package types

type (
	jsonForm  struct{ anyForm }
	jsonbForm struct{ anyForm }
)

func appendJSONBKey(dst []byte, s string) []byte { return appendStringKey(dst, s) }
