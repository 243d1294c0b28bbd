package policy

// Ablation is ebres-auto without one signal.
type Ablation struct {
	Without string
	Choice  Choice
}

// Ablations returns one for each signal that the forecasts rest on.
func Ablations() []Ablation {
	without := func(signal string, blank func(*evidence)) Ablation {
		return Ablation{signal, Choice{spec: Spec{Name: "ebres-auto", New: func(c Config, _ Values) Policy {
			p := newEBRESAuto(c, true)
			p.withhold = func(e evidence) evidence {
				blank(&e)
				return e
			}
			return p
		}}}}
	}
	return []Ablation{
		without("nothing", func(*evidence) {}),
		without("all three heats", func(e *evidence) { e.heat = heat{} }),
		without("the lasting heat", func(e *evidence) { e.heat.lasting = e.heat.recent }),
		without("the write heat", func(e *evidence) { e.heat.written = 0 }),
		without("file and kind", func(e *evidence) { e.file, e.kind = 0, 0 }),
		without("age", func(e *evidence) { e.age = 0 }),
		without("requests in the visit", func(e *evidence) { e.requests = 0 }),
		without("gap and run", func(e *evidence) { e.gap, e.run, e.flags = 0, 0, e.flags&^periodic }),
		without("pattern", func(e *evidence) { e.pattern = Random }),
		without("tag and previous request", func(e *evidence) { e.tag, e.previous = 0, 0 }),
	}
}
