// Package planted shows that the other harnesses can fail: it builds the engine with one bug at a time, and
// expects the harness for that kind of bug to find it.
package planted
